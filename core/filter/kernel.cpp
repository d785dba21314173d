#include <splinecast/filter/cardinal.hpp>

#include <cmath>
#include <limits>
#include <numbers>
#include <string>

#include <splinecast/error.hpp>
#include <splinecast/spline/axis.hpp>

namespace splinecast {

std::vector<double> taps(const Kernel& kernel) {
  if (kernel.degree < 1 || kernel.degree > kMaxDegree) {
    throw OptionError("the degree is " + std::to_string(kernel.degree) +
                      ", but must be from 1 to " + std::to_string(kMaxDegree));
  }
  const bool mid_span = kernel.degree % 2 == 0 && !kernel.at_joints;
  const Axis axis = uniform_axis(kernel.degree, 1, true);
  std::vector<double> result(axis.order());
  basis(axis, axis.order() - 1, mid_span ? 0.5 : 0, 0, result.data());
  if (!mid_span) result.pop_back();
  return result;
}

double response(const Kernel& kernel, double frequency) {
  const std::vector<double> weights = taps(kernel);
  if (kernel.loses_frequency() && std::abs(std::remainder(frequency, 1.0)) == 0.5) return 0;
  const double middle = static_cast<double>(weights.size() - 1) / 2;
  double sum = 0;
  for (std::size_t k = 0; k < weights.size(); ++k) {
    sum +=
        weights[k] * std::cos(2 * std::numbers::pi * frequency * (static_cast<double>(k) - middle));
  }
  return std::abs(sum);
}

double response(std::span<const Kernel> kernels, std::span<const double> frequencies) {
  if (kernels.size() != frequencies.size()) throw OptionError("each kernel needs one frequency");
  double product = 1;
  for (std::size_t a = 0; a < kernels.size(); ++a) product *= response(kernels[a], frequencies[a]);
  return product;
}

double condition_number(const Kernel& kernel) {
  // The response falls from 1 at frequency 0 to its least at 1/2.
  const double least = response(kernel, 0.5);
  return least > 0 ? 1 / least : std::numeric_limits<double>::infinity();
}

double condition_number(std::span<const Kernel> kernels) {
  double product = 1;
  for (const Kernel& kernel : kernels) product *= condition_number(kernel);
  return product;
}

}  // namespace splinecast
