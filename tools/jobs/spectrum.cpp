#include <splinecast/jobs/spectrum.hpp>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <utility>

#include <fmt/core.h>

#include <splinecast/fit/shape.hpp>
#include <splinecast/jobs/results.hpp>
#include <splinecast/jobs/wording.hpp>
#include <splinecast/option_name.hpp>
#include <splinecast/scan/spectrum.hpp>

namespace splinecast {
namespace {

/// The bands of frequency that a plot has room for.
constexpr std::size_t kSpectrumBins = 56;

/// The index of the chosen one of `count` blocks or curves.
std::size_t chosen_item(std::optional<std::size_t> item, std::size_t count, std::string_view noun,
                        std::vector<std::string>& warnings) {
  const std::string has = "the file has " + wording::counted(count, noun);
  const std::size_t number = item.value_or(1);
  if (number == 0 || number > count) {
    throw OptionError(fmt::format("{}: {}.", option_name("item", std::to_string(number)), has));
  }
  if (count > 1 && !item) {
    warnings.push_back(
        fmt::format("{}; this is the first ({} picks another)", has, option_name("item")));
  }
  return number - 1;
}

std::string spectrum_extension(const std::string& path, bool has_points) {
  std::vector<std::string_view> known{".svg", ".json"};
  if (has_points) known.insert(known.end(), {".xyz", ".csv", ".npy"});
  return output_extension(path, known);
}

}  // namespace

SpectrumResult spectrum_of(Scan scan, const SpectrumOptions& options, const Progress& progress) {
  validate(options.denoise);
  SpectrumResult result;
  SpectrumReport& report = result.report;
  report.units = scan.units.value_or(Unit::mm);
  const std::size_t block =
      chosen_item(options.item, scan.patches.size(), "block", result.warnings);
  FilterInput input = prepare_for_filters(std::move(scan.patches[block]), options.closed, progress);
  Samples& samples = input.samples;
  const Layout layout = layout_of(input.sites, input.holes);
  if (samples.kind == Kind::curve) {
    report.curve = make_spline({uniform_axis(1, samples.size(), layout.closed(0))}, samples.values);
  }
  report.power = power_spectrum(samples.values, options.denoise, layout, kSpectrumBins);
  if (input.noise_sigma && !options.denoise.noise && options.denoise.rule == NoiseRule::automatic) {
    report.power->noise.sigma = *input.noise_sigma;
  }

  const bool compressed = options.error || options.terms;
  const Denoise method = options.denoise.method;
  if (method == Denoise::automatic ? !compressed : method != Denoise::off) {
    Denoised& filtered =
        report.filter.emplace(denoise(samples.values, options.denoise, layout, progress));
    samples.values = std::move(filtered.values);
  }
  if (compressed) {
    const SeriesOptions limits{options.error.value_or(0), options.terms.value_or(SIZE_MAX)};
    samples.values = approximate(report.series.emplace(compress(samples.values, limits, layout)));
  }
  Array& points = result.points = point_array(samples);
  for (std::size_t i = 0; i < input.holes.size(); ++i) {
    if (input.holes[i] == 0) continue;
    std::fill(points.cell(i) + (samples.lattice ? 2 : 0), points.cell(i + 1), NAN);
  }
  return result;
}

SpectrumResult spectrum_of(Model model, std::optional<std::size_t> item) {
  std::erase_if(model.items, [](const Item& own) { return own.spline.dimension() != 1; });
  if (model.items.empty()) {
    throw DataError("the model holds no curve, and only a curve has Fourier descriptors");
  }
  SpectrumResult result;
  const std::size_t curve = chosen_item(item, model.items.size(), "curve", result.warnings);
  result.report.curve = std::move(model.items[curve].spline);
  result.report.units = model.units;
  return result;
}

void check_spectrum_path(const std::string& path, bool has_points) {
  spectrum_extension(path, has_points);
}

void write_spectrum(const SpectrumResult& result, const std::string& path, OutputSet& outputs,
                    const Progress& progress) {
  const std::string extension = spectrum_extension(path, !result.points.values.empty());
  const auto writer = [&](std::ostream& out) {
    if (extension == ".svg") return write_spectrum_svg(out, result.report);
    if (extension == ".json") return write_spectrum_json(out, result.report);
    write_points(out, result.points, point_format(path));
  };
  outputs.write(path, writer, progress);
}

}  // namespace splinecast
