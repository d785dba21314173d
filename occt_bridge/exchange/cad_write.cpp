#include <algorithm>
#include <array>
#include <cmath>
#include <cstdio>

#include <BRep_Tool.hxx>
#include <Geom_BSplineSurface.hxx>

#include <splinecast/occt_bridge/cad_file.hpp>
#include <splinecast/option_name.hpp>

#include "exchange/formats.hpp"
#include "exchange/read_back.hpp"
#include "layout/patch.hpp"

namespace splinecast {
namespace occt {

double file_uncertainty(const CadModel& model) {
  double largest = 0;
  for (const Body& body : model.data().bodies) {
    largest = std::max(largest, BRep_Tool::MaxTolerance(body.shape, TopAbs_EDGE));
  }
  // One digit, rounded up, but not for an excess that is itself rounding.
  constexpr double kAllButRounding = 0.999;
  const double needed = std::max(largest, resolution_of(bounds(model), model.units()).exact);
  const double decade = std::pow(10, -std::floor(std::log10(needed)));
  return std::ceil(needed * decade * kAllButRounding) / decade;
}

std::string part_name(const CadModel& model) {
  return model.name().empty() ? "part" : model.name();
}

}  // namespace occt

namespace {

std::string rough_length(double in_millimetres) {
  const Unit unit = in_millimetres >= 1000 ? Unit::m : Unit::um;
  const double value = in_millimetres / millimetres(unit);
  std::array<char, 320> text{};
  std::snprintf(text.data(), text.size(), value < 100 ? "%.2g " : "%.0f ", value);
  return text.data() + std::string(symbol(unit));
}

std::size_t most_poles(const CadModel& model) {
  std::size_t most = 0;
  for (const occt::Body& body : model.data().bodies) {
    for (const TopoDS_Face& face : occt::faces_of(body.shape)) {
      TopLoc_Location location;
      const auto net = Handle(Geom_BSplineSurface)::DownCast(BRep_Tool::Surface(face, location));
      if (net) most = std::max(most, static_cast<std::size_t>(net->NbUPoles()) * net->NbVPoles());
    }
  }
  return most;
}

/// Parasolid keeps a body within 500 m of the origin. Single surfaces of 12 MB
/// are reported to be slow or broken in SolidWorks.
std::vector<std::string> importer_warnings(const CadModel& model) {
  constexpr double kReach = 5e5;
  constexpr std::size_t kMostPoles = 100000;
  const Box box = bounds(model);
  const double unit = millimetres(model.units());
  double reach = 0, width = 0;
  for (std::size_t c = 0; c < 3; ++c) {
    reach = std::max({reach, -box.min[c] * unit, box.max[c] * unit});
    width = std::max(width, (box.max[c] - box.min[c]) * unit);
  }
  std::vector<std::string> warnings;
  if (reach > kReach) {
    const std::string recenter = option_name("recenter"), shrink = option_name("scale", "1:N");
    const std::string cure = width <= 2 * kReach ? recenter
                             : reach > 2 * width ? recenter + " and " + shrink
                                                 : shrink;
    warnings.push_back("the model reaches " + rough_length(reach) +
                       " from the origin, and SolidWorks, NX and Onshape refuse what lies past "
                       "500 m: use " +
                       cure);
  }
  if (width < occt::kSmallestModel) {
    warnings.push_back("the model is only " + rough_length(width) +
                       " across, near what CAD systems can resolve: use " +
                       option_name("scale", "1000:1"));
  }
  if (const std::size_t poles = most_poles(model); poles > kMostPoles) {
    warnings.push_back(
        "a surface has " + std::to_string(poles) +
        " poles, and CAD systems are slow with so many or refuse them: use a larger " +
        option_name("tolerance") + ", or split it with " + option_name("max_poles"));
  }
  return warnings;
}

bool has_colors(const CadModel& model) {
  return std::ranges::any_of(model.data().bodies, [](const occt::Body& body) {
    return body.color || !body.face_colors.empty();
  });
}

std::vector<std::string> format_warnings(const CadModel& model, CadFormat format,
                                         StepSchema schema) {
  std::vector<std::string> warnings;
  if (format == CadFormat::brep) {
    if (has_colors(model) || model.data().bodies.size() > 1) {
      warnings.emplace_back("BREP holds no names or colours: STEP and IGES do");
    }
    if (model.units() != Unit::mm) warnings.emplace_back("BREP is always written in millimetres");
    return warnings;
  }
  warnings = importer_warnings(model);
  if (format == CadFormat::step && schema == StepSchema::ap203 && has_colors(model)) {
    warnings.emplace_back("STEP AP203 holds no colours: AP214 and AP242 do");
  }
  if (format == CadFormat::iges && model.units() == Unit::nm) {
    warnings.emplace_back("IGES has no nanometres, so it is written in micrometres");
  }
  return warnings;
}

}  // namespace

std::vector<std::string> write_cad(std::ostream& out, const CadModel& model, CadFormat format,
                                   const WriteOptions& options, const Progress& progress) {
  advance(progress, "writing", 0);
  return occt::guarded("write the model", [&] {
    if (format == CadFormat::stl) return occt::write_stl(out, model, options.fineness, progress);
    std::vector<std::string> warnings = format_warnings(model, format, options.schema);
    const bool in_micrometres = format == CadFormat::iges && model.units() == Unit::nm;
    const auto print = [&](std::ostream& file, const CadModel& shapes, occt::Pcurves pcurves) {
      if (format == CadFormat::step) return occt::write_step(file, shapes, options.schema, pcurves);
      if (format == CadFormat::brep) return occt::write_brep(file, shapes);
      occt::write_iges(file, in_micrometres ? place(shapes, {}, 1, Unit::um) : shapes);
    };
    occt::print_checked(out, model, format, print, warnings, progress);
    return warnings;
  });
}

}  // namespace splinecast
