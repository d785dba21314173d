#include <splinecast/filter/cardinal.hpp>
#include <splinecast/filter/denoise.hpp>

#include "calls.hpp"
#include "fit_options.hpp"

namespace splinecast::python {
namespace {

Array array_of(const Doubles& values) {
  Array array({values.shape(), values.shape() + values.ndim()}, 1);
  std::copy_n(values.data(), array.values.size(), array.values.begin());
  return array;
}

Doubles filtered(const Doubles& values, const std::vector<std::size_t>& axes, int degree,
                 bool periodic, bool inverse) {
  Array array = array_of(values);
  const AxisFilter filter{{degree}, periodic ? Extension::periodic : Extension::mirror};
  run_unlocked([&](const Progress&) {
    for (const std::size_t axis : axes)
      inverse ? void(inverse_filter(array, axis, filter)) : forward_filter(array, axis, filter);
  });
  return to_numpy(array);
}

Doubles denoised(const Doubles& values, const Words& words, const py::object& progress) {
  const cli::Arguments arguments = parsed("denoise", words);
  const DenoiseOptions options = cli::read_denoise(arguments, Unit::mm);
  Array array = array_of(values);
  run_unlocked(arguments, progress, [&](const Progress& listener) {
    if (options.method != Denoise::off) array = denoise(array, options, {}, listener).values;
  });
  return to_numpy(array);
}

double noise_of(const Doubles& values) {
  const Array array = array_of(values);
  const py::gil_scoped_release unlocked;
  return estimate_noise(array).sigma;
}

}  // namespace

void bind_filters(py::module_& module) {
  module.def("filter", filtered).def("denoise", denoised).def("noise", noise_of);
}

}  // namespace splinecast::python
