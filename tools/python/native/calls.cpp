#include "calls.hpp"

#include <algorithm>
#include <map>
#include <optional>

#include <splinecast/option_name.hpp>
#include <splinecast/parallel.hpp>

#include "fit_options.hpp"
#include "inputs.hpp"
#include "model_options.hpp"
#include "placement.hpp"

namespace splinecast::python {
namespace {

/// A command without its operands, and without the options that only a command line needs.
cli::Command without_files(cli::Command command) {
  command.operands.clear();
  for (cli::OptionGroup& group : command.groups) {
    std::erase_if(group.options, [](const cli::Option& option) {
      return option.name == "output" || option.name == "format" || option.name == "report" ||
             option.name == "distances" || option.name == "parts";
    });
  }
  return command;
}

cli::Command call_with(std::string_view name, std::vector<cli::OptionGroup> groups) {
  return {name, "", {}, "", "", std::move(groups), {}, nullptr};
}

}  // namespace

const cli::Command& options_of_call(const std::string& call) {
  static const std::map<std::string, cli::Command> calls{
      {"fit", without_files(cli::fit_command())},
      {"loft", without_files(cli::loft_command())},
      {"compare", without_files(cli::compare_command())},
      {"read", call_with("read", {cli::input_options()})},
      {"load", call_with("load", {cli::model_input_options()})},
      {"write", call_with("write", {cli::model_options(), cli::placement_options()})},
      {"denoise", call_with("denoise", {cli::noise_options()})}};
  return calls.at(call);
}

void run_unlocked(const cli::Arguments& arguments, const py::object& progress,
                  const std::function<void(const Progress&)>& work) {
  std::optional<py::error_already_set> raised;
  const Progress listener = [&](std::string_view stage, double fraction) {
    const py::gil_scoped_acquire locked;
    try {
      if (PyErr_CheckSignals() != 0) throw py::error_already_set();
      if (!progress.is_none() && !raised) progress(message_of(std::string(stage)), fraction);
    } catch (py::error_already_set& error) {
      raised = std::move(error);
    }
    return !raised;
  };
  const int threads = cli::read_threads(arguments);
  try {
    const py::gil_scoped_release unlocked;
    with_threads(threads, [&] { work(listener); });
  } catch (const Cancelled&) {
    if (!raised) throw;
  }
  if (!raised) return;
  raised->restore();
  throw py::error_already_set();
}

void run_unlocked(const std::function<void(const Progress&)>& work) {
  run_unlocked(parsed("load", {}), py::none(), work);
}

std::string as_keyword(std::string_view name, std::string_view value) {
  std::string keyword = name == "as" ? "as_" : std::string(name);
  if (value.empty()) return keyword;
  const bool number = value.find_first_not_of("0123456789.e-") == std::string_view::npos;
  return keyword + (number ? "=" + std::string(value) : "=\"" + std::string(value) + '"');
}

py::str message_of(const std::string& text) {
  return py::bytes(respell_options(text, as_keyword)).attr("decode")("utf-8", "replace");
}

py::list messages_of(const std::vector<std::string>& texts) {
  py::list messages;
  for (const std::string& text : texts) messages.append(message_of(text));
  return messages;
}

Doubles to_numpy(const Array& array) {
  std::vector<std::size_t> shape = array.shape;
  if (array.channels > 1) shape.push_back(array.channels);
  return Doubles(shape, array.values.data());
}

void bind_errors(py::module_& module) {
  static const py::handle option_error =
      py::exception<OptionError>(module, "OptionError", PyExc_ValueError).release();
  py::register_local_exception_translator([](std::exception_ptr thrown) {
    const auto raise = [](py::handle type, const Error& error) {
      PyErr_SetObject(type.ptr(), message_of(error.what()).ptr());
    };
    try {
      std::rethrow_exception(std::move(thrown));
    } catch (const OptionError& error) {
      raise(option_error, error);
    } catch (const FileError& error) {
      raise(PyExc_OSError, error);
    } catch (const Error& error) {
      raise(PyExc_ValueError, error);
    }
  });
}

}  // namespace splinecast::python

PYBIND11_MODULE(_native, module) {
  using namespace splinecast::python;
  module.attr("version") = SPLINECAST_VERSION;
  module.def("options", [](const std::string& call) {
    std::vector<std::tuple<std::string_view, std::string_view, std::string_view>> options;
    for (const auto& group : options_of_call(call).groups) {
      for (const auto& option : group.options)
        options.emplace_back(option.name, option.value, option.help);
    }
    return options;
  });
  bind_errors(module);
  bind_splines(module);
  bind_jobs(module);
  bind_filters(module);
}
