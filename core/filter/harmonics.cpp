#include "filter/harmonics.hpp"

#include <cmath>
#include <numbers>
#include <vector>

#include "filter/line_pairs.hpp"

// Let V be a line's DFT, a = (V[k] + V[n - k]) / 2 and b = (V[k] - V[n - k]) / 2i. On a closed axis
// a and b are the coefficients. On an open one the even samples go first and the odd ones follow
// backwards; then the cosine coefficients k and n - k are (a, b) reflected in the angle πk / 4n.
namespace splinecast {
namespace {

struct Harmonics {
  std::size_t length;
  Fft fft;
  /// Where each sample and each coefficient stands in the transform's line. Empty: in its place.
  std::vector<std::size_t> samples{}, coefficients{};
  /// The reflection of each pair, with the factor that makes the transform orthonormal.
  std::vector<double> cosine{}, sine{};
  double root = 1 / std::sqrt(static_cast<double>(length));

  Harmonics(std::size_t n, bool closed) : length(n), fft(n) {
    for (std::size_t i = 0; i < n; ++i) {
      if (closed) coefficients.push_back(i % 2 == 1 ? (i + 1) / 2 : (n - i / 2) % n);
      if (!closed) samples.push_back(i % 2 == 0 ? i / 2 : n - 1 - i / 2);
    }
    const double step = closed ? 0 : std::numbers::pi / static_cast<double>(2 * n);
    for (std::size_t k = 0; 2 * k < n; ++k) {
      cosine.push_back(std::cos(step * static_cast<double>(k)) * root / std::numbers::sqrt2);
      sine.push_back(std::sin(step * static_cast<double>(k)) * root / std::numbers::sqrt2);
    }
  }

  void copy_unpaired(const Complex* from, Complex* to) const {
    to[0] = root * from[0];
    if (length % 2 == 0) to[length / 2] = root * from[length / 2];
  }

  void forward(Complex* __restrict line, Complex* __restrict scratch) const {
    fft.run(line, scratch);
    copy_unpaired(scratch, line);
    for (std::size_t k = 1, n = length; 2 * k < n; ++k) {
      const Complex a = scratch[k] + scratch[n - k], gap = scratch[k] - scratch[n - k];
      const Complex b{gap.imag(), -gap.real()};
      line[k] = cosine[k] * a + sine[k] * b;
      line[n - k] = sine[k] * a - cosine[k] * b;
    }
  }

  /// V goes in backwards, so that the forward FFT serves as the inverse.
  void inverse(Complex* __restrict line, Complex* __restrict scratch) const {
    copy_unpaired(line, scratch);
    for (std::size_t k = 1, n = length; 2 * k < n; ++k) {
      const Complex a = cosine[k] * line[k] + sine[k] * line[n - k];
      const Complex b = sine[k] * line[k] - cosine[k] * line[n - k];
      const Complex turned{-b.imag(), b.real()};
      scratch[k] = a - turned;
      scratch[n - k] = a + turned;
    }
    fft.run(scratch, line);
  }
};

}  // namespace

void to_harmonics(Array& array, std::size_t axis, bool closed) {
  const Harmonics plan(array.shape[axis], closed);
  along_pairs(array, axis, plan.length, plan.samples, plan.coefficients,
              [&](Complex* line, Complex* scratch) { plan.forward(line, scratch); });
}

void to_harmonics(Array& array, const Layout& layout) {
  for (std::size_t a = 0; a < array.shape.size(); ++a) to_harmonics(array, a, layout.closed(a));
}

void from_harmonics(Array& array, const Layout& layout) {
  for (std::size_t a = array.shape.size(); a-- > 0;) {
    const Harmonics plan(array.shape[a], layout.closed(a));
    along_pairs(array, a, plan.length, plan.coefficients, plan.samples,
                [&](Complex* line, Complex* scratch) { plan.inverse(line, scratch); });
  }
}

}  // namespace splinecast
