#pragma once

#include <complex>
#include <cstddef>
#include <memory>
#include <span>

struct fftw_plan_s;

namespace splinecast {

using Complex = std::complex<double>;

/// The product without the standard's recovery of infinities, which stops loops from vectorising.
inline Complex times(const Complex& a, const Complex& b) {
  return {a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real()};
}

/// Memory with the alignment that the plans expect.
using FftBuffer = std::unique_ptr<Complex[], void (*)(void*)>;
FftBuffer fft_buffer(std::size_t size);

/// The discrete Fourier transform of one length, without a factor. Making one takes its plan from
/// a small cache; running it is safe from several threads.
class Fft {
 public:
  explicit Fft(std::size_t size);

  /// out[k] = Σ in[n] exp(-2πi k n / size). The two must not overlap, and each must start a
  /// multiple of four numbers into an FftBuffer.
  void run(Complex* in, Complex* out) const;

 private:
  std::shared_ptr<fftw_plan_s> plan_;
};

/// The same in place, on any memory. `inverse` turns the exponent's sign, and adds no factor.
void dft(std::span<Complex> values, bool inverse = false);

}  // namespace splinecast
