#pragma once

#include <functional>
#include <string>
#include <vector>

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <splinecast/progress.hpp>
#include <splinecast/spline/array.hpp>

#include "arguments.hpp"

namespace splinecast::python {

namespace py = pybind11;

using Doubles = py::array_t<double, py::array::c_style | py::array::forcecast>;
/// Keywords in the program's spelling, so that one parser reads both.
using Words = std::vector<std::string>;

/// The options that a call of the module takes, which are those of the matching command.
const cli::Command& options_of_call(const std::string& call);
inline cli::Arguments parsed(const std::string& call, const Words& words) {
  return {options_of_call(call), words};
}

/// Runs `work` without the interpreter's lock. Ctrl-C stops it, and so does an exception from
/// `progress`, which is None or takes a stage and a fraction.
void run_unlocked(const cli::Arguments& arguments, const py::object& progress,
                  const std::function<void(const Progress&)>& work);
/// The same for a call that has neither keywords nor a callback.
void run_unlocked(const std::function<void(const Progress&)>& work);

/// `max_poles`, `as_="cloud"`.
std::string as_keyword(std::string_view name, std::string_view value);

/// A library's message, with its options as keywords. It need not be valid UTF-8.
py::str message_of(const std::string& text);
py::list messages_of(const std::vector<std::string>& texts);

/// One channel is no axis.
Doubles to_numpy(const Array& array);

void bind_errors(py::module_& module);
void bind_jobs(py::module_& module);
void bind_splines(py::module_& module);
void bind_filters(py::module_& module);

}  // namespace splinecast::python
