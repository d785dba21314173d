#include "model_writer.hpp"

#include <algorithm>
#include <charconv>
#include <filesystem>
#include <map>

#include <fmt/core.h>

#include <splinecast/converters/model_file.hpp>
#include <splinecast/fit/band.hpp>
#include <splinecast/text.hpp>

#include "summary.hpp"
#include "text.hpp"

namespace splinecast::cli {
namespace {

std::string model_extension(const std::string& path) {
  return output_extension(path,
                          {".step", ".stp", ".iges", ".igs", ".brep", ".json", ".obj", ".stl"});
}

std::optional<Color> read_color(const Arguments& arguments) {
  std::optional<std::string> typed = arguments.text("color");
  if (!typed) return std::nullopt;
  if (typed->starts_with('#')) typed->erase(0, 1);
  unsigned rgb = 0;
  const char* end = typed->data() + typed->size();
  if (typed->size() != 6 || std::from_chars(typed->data(), end, rgb, 16).ptr != end) {
    arguments.refuse("color", "expected six hexadecimal digits, such as ff8000.");
  }
  return Color{(rgb >> 16) / 255.0, (rgb >> 8 & 255) / 255.0, (rgb & 255) / 255.0};
}

bool has_band(const Model& model) {
  return std::ranges::any_of(model.items, [](const Item& item) { return !!item.spline.band; });
}

Model envelopes_of(const Model& model, Console& console) {
  Model envelopes{.name = model.name, .units = model.units};
  for (const Item& item : model.items) {
    Envelope own = envelope(item, console.progress());
    console.warn(own.warnings);
    std::ranges::move(own.items, std::back_inserter(envelopes.items));
  }
  return envelopes;
}

void write_splines(const Model& model, bool solid, const std::string& path, Outputs& outputs,
                   Console& console) {
  const ModelFormat format = model_extension(path) == ".obj" ? ModelFormat::obj : ModelFormat::json;
  if (format == ModelFormat::obj && has_band(model)) {
    console.warn(path + ": OBJ holds no band; use STEP, IGES or .json");
  }
  if (solid) {
    console.warn(
        fmt::format("{}: this format holds no solids, so it gets the surfaces alone; use "
                    "STEP, IGES, BREP or STL for a solid",
                    path));
  }
  outputs.write(path, console, [&](std::ostream& out) { write_model(out, model, format); });
}

}  // namespace

const OptionGroup& model_options() {
  static const OptionGroup group{
      "CAD geometry",
      {{"solid", "THICKNESS",
        "Make a watertight solid. A height field gets walls and a flat base this far below its "
        "lowest point, a surface closed both ways stays as it is, and any other is thickened."},
       {"max-poles", "N", "Split a large spline exactly into sewn pieces of at most N poles."},
       {"name", "NAME", "The part's name (default: the input's)."},
       {"color", "RRGGBB", "The part's colour, in hexadecimal sRGB."},
       {"step-schema", "ap203|ap214|ap242", "The application protocol of STEP (default: ap214)."},
       {"fineness", "F",
        "How far STL triangles may stray, as a fraction of the model's size (default: 1e-4)."}}};
  return group;
}

std::optional<double> read_fineness(const Arguments& arguments, std::string_view name) {
  const std::optional<double> fineness = arguments.number(name);
  if (fineness && (*fineness < kFinestMesh || *fineness > kCoarsestMesh)) {
    arguments.refuse(name, fmt::format("must be between {} and {}.", kFinestMesh, kCoarsestMesh));
  }
  return fineness;
}

void check_model_path(const std::string& path) { model_extension(path); }

ModelWriter::ModelWriter(const Arguments& arguments)
    : placer_(arguments),
      solid_(arguments.length("solid")),
      max_poles_(arguments.count("max-poles")),
      name_(arguments.text("name")),
      color_(read_color(arguments)) {
  if (name_) name_ = to_utf8(*name_);
  using enum StepSchema;
  options_.schema = arguments.choice("step-schema", {ap203, ap214, ap242}).value_or(ap214);
  options_.fineness = read_fineness(arguments, "fineness").value_or(options_.fineness);
}

void ModelWriter::name(Model& model, const std::string& input) const {
  if (name_ || model.name.empty()) {
    model.name = name_.value_or(to_utf8(std::filesystem::path(input).stem().string()));
  }
  // Items of one name are one part, and stay so. An unnamed item is a part of its own.
  std::map<std::string, std::size_t> number_of;
  std::vector<std::size_t> numbers;
  numbers.reserve(model.items.size());
  std::size_t parts = 0;
  for (const Item& item : model.items) {
    std::size_t& number = number_of[item.name];
    if (number == 0 || item.name.empty()) number = ++parts;
    numbers.push_back(number);
  }
  for (std::size_t i = 0; i < model.items.size(); ++i) {
    Item& item = model.items[i];
    if (name_ || item.name.empty()) {
      item.name = parts == 1 ? model.name : fmt::format("{} {}", model.name, numbers[i]);
    }
    if (color_) item.color = color_;
  }
}

void ModelWriter::write_shapes(const CadModel& model, const std::string& path, Outputs& outputs,
                               Console& console) const {
  console.warn(model.warnings());
  outputs.write(path, console, [&](std::ostream& out) {
    const CadFormat format = cad_format_by_extension(path).value_or(CadFormat::step);
    console.warn(write_cad(out, model, format, options_, console.progress()));
  });
}

Model ModelWriter::pieces_of(const Model& model, Console& console) const {
  Model pieces{.name = model.name, .units = model.units};
  for (const Item& item : model.items) {
    const bool small = item.spline.poles.size() <= max_poles_;
    if (small || item.spline.band || item.spline.dimension() == 3) {
      if (!small)
        console.warn("the spline file keeps a band or a volume whole, despite --max-poles");
      pieces.items.push_back(item);
      continue;
    }
    std::vector<std::string> warnings;
    const CadModel split =
        make_cad_model({model.name, model.units, {item}}, {.max_poles = max_poles_});
    std::ranges::move(to_model(split, {}, warnings).items, std::back_inserter(pieces.items));
    console.warn(warnings);
  }
  return pieces;
}

Placement ModelWriter::write(Model model, const std::vector<std::string>& paths, Outputs& outputs,
                             Console& console) const {
  const Unit input = model.units;
  const Placement placement = placer_.place(model);
  ShapeOptions shape{.max_poles = max_poles_};
  if (solid_) {
    shape.solid = solid_->in(input)*length_factor(placement, input);
    if (placement.scale < 1 && *shape.solid * millimetres(model.units) < 0.05) {
      console.warn(fmt::format("--solid is measured before --scale, which leaves only {} of it",
                               length_text(*shape.solid, model.units)));
    }
  }

  std::optional<CadModel> shapes, with_envelopes;
  for (const std::string& path : paths) {
    const std::optional<CadFormat> format = cad_format_by_extension(path);
    if (!format && max_poles_) {
      write_splines(pieces_of(model, console), solid_.has_value(), path, outputs, console);
      continue;
    }
    if (!format) {
      write_splines(model, solid_.has_value(), path, outputs, console);
      continue;
    }
    if (!shapes) shapes = make_cad_model(model, shape, console.progress());
    if (!has_band(model) || format == CadFormat::stl) {
      if (has_band(model)) console.warn(path + ": STL holds no band; use STEP, IGES or .json");
      write_shapes(*shapes, path, outputs, console);
      continue;
    }
    if (!with_envelopes) {
      const Model envelopes = envelopes_of(model, console);
      with_envelopes = envelopes.items.empty()
                           ? *shapes
                           : join(*shapes, make_cad_model(envelopes, {.max_poles = max_poles_}));
    }
    write_shapes(*with_envelopes, path, outputs, console);
  }
  return placement;
}

Placement ModelWriter::write(CadModel model,
                             const std::function<Model(const CadModel&)>& to_splines,
                             const std::vector<std::string>& paths, Outputs& outputs,
                             Console& console) const {
  const bool solids = count_shapes(model).solids > 0;
  if (name_ || color_) model = relabel(model, name_, color_);
  if (solid_ || max_poles_) {
    if (solids) console.warn("--solid and --max-poles rebuild the model's solids from their faces");
    return write(to_splines(model), paths, outputs, console);
  }
  const Placement placement = placer_.place(model);
  for (const std::string& path : paths) {
    if (cad_format_by_extension(path)) {
      write_shapes(model, path, outputs, console);
    } else {
      write_splines(to_splines(model), solids, path, outputs, console);
    }
  }
  return placement;
}

}  // namespace splinecast::cli
