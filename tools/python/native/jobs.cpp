#include <memory>
#include <sstream>

#include <splinecast/converters/html_report.hpp>
#include <splinecast/jobs/compare.hpp>
#include <splinecast/jobs/loft.hpp>
#include <splinecast/jobs/results.hpp>
#include <splinecast/jobs/write.hpp>

#include "calls.hpp"
#include "fit_options.hpp"
#include "inputs.hpp"
#include "messages.hpp"
#include "model_options.hpp"

namespace splinecast::python {
namespace {

struct NamedScan {
  Scan scan;
  std::string name;
};
using ScanPointer = std::shared_ptr<NamedScan>;

/// A fit or a comparison, with what its report needs.
struct Outcome {
  ScanPointer input;
  Comparison found{};
  bool compared = false;

  Report report() const {
    Report made = compared ? report_of(found, input->scan) : Report{input->scan, found.result};
    if (!compared) made.tolerance = found.result.tolerance;
    made.scan_file = input->name;
    made.warnings = input->scan.warnings;
    made.warnings.insert(made.warnings.end(), found.result.warnings.begin(),
                         found.result.warnings.end());
    return made;
  }
};

/// Its name is a path, unless there are `bytes`.
ScanPointer read_input(const std::string& name, std::optional<std::string_view> bytes,
                       const Words& words, const py::object& progress) {
  const cli::Arguments arguments = parsed("read", words);
  const ReadOptions options = cli::read_input_options(arguments);
  auto input = std::make_shared<NamedScan>(NamedScan{{}, name});
  run_unlocked(arguments, progress, [&](const Progress& listener) {
    input->scan = bytes ? read_scan_bytes(name, *bytes, options, listener)
                        : load_scan(name, options, listener);
    cli::apply_boundary(arguments, input->scan);
  });
  cli::respell(input->scan, as_keyword);
  return input;
}

Outcome fit_input(const ScanPointer& input, const Words& words, const py::object& progress) {
  const cli::Arguments arguments = parsed("fit", words);
  const FitOptions options = cli::read_fit_options(arguments, &input->scan);
  cli::read_save_options(arguments, input->scan.units.value_or(Unit::mm));
  Outcome outcome{input};
  run_unlocked(arguments, progress, [&](const Progress& listener) {
    outcome.found.result = fit(input->scan, options, listener);
  });
  cli::respell(outcome.found.result, as_keyword);
  return outcome;
}

ScanPointer read_sections(const std::vector<std::string>& paths, const Words& words,
                          const py::object& progress) {
  const cli::Arguments arguments = parsed("read", words);
  auto input = std::make_shared<NamedScan>(NamedScan{{}, paths.at(0)});
  run_unlocked(arguments, progress, [&](const Progress& listener) {
    input->scan =
        load_sections({paths.begin(), paths.end()}, cli::read_input_options(arguments), listener);
  });
  cli::respell(input->scan, as_keyword);
  return input;
}

/// Each section is rows of x, y, z.
ScanPointer given_sections(const std::vector<Doubles>& sections, const Words& words) {
  Scan scan{.patches = {}, .units = parsed("read", words).unit("units"), .form = Form::sections};
  for (const Doubles& rows : sections) {
    Array values({static_cast<std::size_t>(rows.shape(0))}, 3);
    std::copy_n(rows.data(), values.values.size(), values.values.begin());
    scan.patches.push_back({Kind::curve, std::move(values)});
  }
  return std::make_shared<NamedScan>(NamedScan{std::move(scan), "sections"});
}

Outcome loft_input(const ScanPointer& input, const Words& words, const py::object& progress) {
  const cli::Arguments arguments = parsed("loft", words);
  const FitOptions options = cli::read_fit_options(arguments, &input->scan);
  const LoftOptions shape = cli::read_loft_options(arguments);
  cli::read_save_options(arguments, input->scan.units.value_or(Unit::mm));
  Outcome outcome{input};
  run_unlocked(arguments, progress, [&](const Progress& listener) {
    outcome.found.result = loft(input->scan, options, shape, listener);
  });
  cli::respell(outcome.found.result, as_keyword);
  return outcome;
}

/// `model` is a path or a Model.
Outcome compare_input(const std::variant<std::string, Model>& model, const ScanPointer& input,
                      const Words& words, const py::object& progress) {
  const cli::Arguments arguments = parsed("compare", words);
  CompareOptions options =
      cli::read_compare_options(arguments, input->scan.units.value_or(Unit::mm));
  options.for_report = true;
  Outcome outcome{input, {}, true};
  run_unlocked(arguments, progress, [&](const Progress& listener) {
    std::vector<std::string> warnings;
    const auto* path = std::get_if<std::string>(&model);
    const Geometry geometry = path != nullptr ? load_geometry(*path, {}, warnings, listener)
                                              : Geometry(std::get<Model>(model));
    outcome.found = compare(geometry, input->scan, options, listener);
    std::ranges::copy(warnings, std::back_inserter(outcome.found.result.warnings));
  });
  cli::respell(outcome.found.result, as_keyword);
  return outcome;
}

py::tuple load_file(const std::string& path, const Words& words, const py::object& progress) {
  const cli::Arguments arguments = parsed("load", words);
  Model model;
  std::vector<std::string> warnings;
  run_unlocked(arguments, progress, [&](const Progress& listener) {
    model = load_model(path, arguments.unit("units"), warnings, listener);
  });
  return py::make_tuple(std::move(model), messages_of(warnings));
}

py::list write_files(Model model, const std::string& source, const std::vector<std::string>& paths,
                     const Words& words, const py::object& progress) {
  const cli::Arguments arguments = parsed("write", words);
  const SaveOptions options = cli::read_save_options(arguments, model.units);
  Saved saved;
  run_unlocked(arguments, progress, [&](const Progress& listener) {
    if (!source.empty()) label(model, options, source);
    saved = save(std::move(model), paths, options, listener);
  });
  return messages_of(saved.warnings);
}

void write_outcome(const Outcome& outcome, const std::string& path) {
  run_unlocked([&](const Progress& listener) {
    OutputSet outputs({path});
    write_report(outcome.report(), path, outputs, listener);
    outputs.commit();
  });
}

py::str report_text(const Outcome& outcome, bool page) {
  std::ostringstream text;
  run_unlocked([&](const Progress& listener) {
    page ? write_html_report(text, outcome.report(), listener)
         : write_json_report(text, outcome.report());
  });
  return message_of(text.str());
}

void bind_scan(py::module_& module) {
  const auto patches = [](const NamedScan& input) {
    py::list found;
    for (const Samples& patch : input.scan.patches)
      found.append(py::make_tuple(name_of(patch.kind), to_numpy(point_array(patch))));
    return found;
  };
  const auto faces = [](const NamedScan& input) -> py::object {
    if (!input.scan.polygons) return py::none();
    const Polygons& mesh = *input.scan.polygons;
    return py::make_tuple(Doubles({mesh.vertices.size(), std::size_t{3}}, &mesh.vertices.data()->x),
                          py::array(py::ssize_t(mesh.corners.size()), mesh.corners.data()),
                          py::array(py::ssize_t(mesh.starts.size()), mesh.starts.data()));
  };
  py::class_<NamedScan, ScanPointer>(module, "Scan")
      .def("patches", patches)
      .def("faces", faces)
      .def_property_readonly("units",
                             [](const NamedScan& input) {
                               return input.scan.units ? std::optional(symbol(*input.scan.units))
                                                       : std::nullopt;
                             })
      .def_property_readonly("notes",
                             [](const NamedScan& input) { return messages_of(input.scan.notes); })
      .def_property_readonly(
          "warnings", [](const NamedScan& input) { return messages_of(input.scan.warnings); });
}

}  // namespace

void bind_jobs(py::module_& module) {
  bind_scan(module);
  py::class_<Outcome>(module, "Outcome")
      .def_property_readonly(
          "model",
          [](const Outcome& outcome) -> const Model& { return outcome.found.result.model; })
      .def_property_readonly(
          "tolerance_met",
          [](const Outcome& outcome) { return outcome.found.result.tolerance_met; })
      .def_property_readonly(
          "notes", [](const Outcome& outcome) { return messages_of(outcome.found.result.notes); })
      .def_property_readonly(
          "warnings",
          [](const Outcome& outcome) { return messages_of(outcome.found.result.warnings); })
      .def("distances", [](const Outcome& outcome) { return to_numpy(outcome.found.distances); })
      .def("text", report_text)
      .def("write", write_outcome);
  module.def("read", read_input)
      .def("fit", fit_input)
      .def("read_sections", read_sections)
      .def("given_sections", given_sections)
      .def("loft", loft_input)
      .def("compare", compare_input)
      .def("load", load_file)
      .def("write", write_files);
}

}  // namespace splinecast::python
