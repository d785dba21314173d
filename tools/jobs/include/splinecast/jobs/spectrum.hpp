#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include <splinecast/converters/spectrum_file.hpp>
#include <splinecast/fit/options.hpp>
#include <splinecast/jobs/outputs.hpp>
#include <splinecast/spline/model.hpp>
#include <splinecast/spline/samples.hpp>

namespace splinecast {

/// Lengths are in the scan's units.
struct SpectrumOptions {
  /// Which of a scan's blocks or a model's curves, from 1. Without it, the first.
  std::optional<std::size_t> item{};
  /// `Denoise::automatic` filters unless the points are compressed.
  DenoiseOptions denoise{};
  Closure closed = Closure::automatic;
  /// Either compresses the points: to the fewest terms within this RMS error, or to this many.
  std::optional<double> error{};
  std::optional<std::size_t> terms{};
};

struct SpectrumResult {
  SpectrumReport report{};
  /// What the filter and the compression leave of a scan, with NaN in its holes.
  Array points{};
  std::vector<std::string> warnings{};
};

/// A scan's power spectrum and noise, and what the filter and the compression do to it.
SpectrumResult spectrum_of(Scan scan, const SpectrumOptions& options = {},
                           const Progress& progress = {});

/// A curve of the model, for its Fourier descriptors.
SpectrumResult spectrum_of(Model model, std::optional<std::size_t> item = {});

/// Throws OptionError unless the path ends in .svg or .json, or names a format for a scan's points.
void check_spectrum_path(const std::string& path, bool has_points);

/// Fills `path` in `outputs`.
void write_spectrum(const SpectrumResult& result, const std::string& path, OutputSet& outputs,
                    const Progress& progress = {});

}  // namespace splinecast
