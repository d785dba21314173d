#include <splinecast/filter/descriptors.hpp>

#include <algorithm>
#include <numbers>
#include <string>
#include <vector>

#include <splinecast/error.hpp>

#include "filter/fft.hpp"

namespace splinecast {
namespace {

std::size_t descriptor_count(const Spline& curve) {
  if (curve.dimension() != 1) throw DataError("Fourier descriptors need a curve");
  return curve.axes[0].free_size();
}

template <class Read>
std::vector<Complex> transform_poles(const Spline& curve, Read read) {
  std::vector<Complex> values(descriptor_count(curve));
  for (std::size_t i = 0; i < values.size(); ++i) values[i] = read(curve.poles[i]);
  dft(values);
  for (Complex& value : values) value /= static_cast<double>(values.size());
  return values;
}

}  // namespace

std::vector<Complex> fourier_descriptors(const Spline& curve) {
  return transform_poles(curve, [](const Point& p) { return Complex(p.x, p.y); });
}

Spline base_curve(const Spline& curve, std::size_t index) {
  const std::size_t count = descriptor_count(curve);
  if (index >= count) {
    throw OptionError("base curve " + std::to_string(index) + " is past the last, " +
                      std::to_string(count - 1));
  }
  Spline base{curve.axes, {}, curve.weights};
  for (std::size_t i = 0; i < curve.poles.size(); ++i) {
    const double turns = static_cast<double>(index * i % count) / static_cast<double>(count);
    const Complex corner = std::polar(1.0, 2 * std::numbers::pi * turns);
    base.poles.push_back({corner.real(), corner.imag(), 0});
  }
  return base;
}

Spline from_descriptors(const Spline& like, std::span<const Complex> descriptors) {
  const std::size_t count = descriptor_count(like);
  if (descriptors.size() != count) {
    throw DataError(std::to_string(descriptors.size()) + " descriptors do not fit a curve of " +
                    std::to_string(count) + " distinct poles");
  }
  std::vector<Complex> polygon(descriptors.begin(), descriptors.end());
  dft(polygon, true);
  Spline curve = like;
  for (std::size_t i = 0; i < curve.poles.size(); ++i) {
    curve.poles[i].x = polygon[i % count].real();
    curve.poles[i].y = polygon[i % count].imag();
  }
  return curve;
}

Spline leading_terms(const Spline& curve, std::size_t count) {
  if (count == 0) throw OptionError("the count of leading terms is 0, and must be at least 1");
  std::vector<Complex> plane = fourier_descriptors(curve);
  std::vector<Complex> heights =
      transform_poles(curve, [](const Point& p) { return Complex(p.z); });
  const std::size_t size = plane.size();
  const bool clockwise = std::abs(plane.back()) > std::abs(plane[1 % size]);
  for (std::size_t index = 1; index < size && count < size; ++index) {
    const std::size_t forwards = clockwise ? size - index : index, backwards = size - forwards;
    const std::size_t rank = forwards <= backwards ? 2 * forwards - 1 : 2 * backwards;
    if (rank >= count) plane[index] = 0;
    if (2 * std::min(forwards, backwards) >= count) heights[index] = 0;
  }
  Spline result = from_descriptors(curve, plane);
  dft(heights, true);
  for (std::size_t i = 0; i < result.poles.size(); ++i)
    result.poles[i].z = heights[i % size].real();
  result.band.reset();
  return result;
}

}  // namespace splinecast
