#pragma once

#include <iosfwd>
#include <optional>
#include <vector>

#include <splinecast/filter/cardinal.hpp>
#include <splinecast/filter/denoise.hpp>
#include <splinecast/filter/series.hpp>
#include <splinecast/spline/spline.hpp>
#include <splinecast/units.hpp>

namespace splinecast {

/// What is known about frequencies. Each part that is set is written.
struct SpectrumReport {
  /// One an axis.
  std::vector<Kernel> kernels{};
  std::optional<PowerSpectrum> power{};
  /// What a filter did. Its values are not used.
  std::optional<Denoised> filter{};
  std::optional<Series> series{};
  /// For its Fourier descriptors.
  std::optional<Spline> curve{};
  std::optional<Unit> units{};
};

/// A number that is not finite is written as null.
void write_spectrum_json(std::ostream& out, const SpectrumReport& report);

/// A curve is drawn only where there is no power spectrum.
void write_spectrum_svg(std::ostream& out, const SpectrumReport& report);

}  // namespace splinecast
