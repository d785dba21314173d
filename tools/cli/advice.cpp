#include "advice.hpp"

#include <filesystem>

#include <fmt/core.h>

#include <splinecast/converters/network_totals.hpp>
#include <splinecast/scan/forecast.hpp>
#include <splinecast/scan/form.hpp>

namespace splinecast::cli {
namespace {

/// 2 MB of STEP. CAD systems are slow with a face of several times that.
constexpr std::size_t kHeavyNet = 20000;
/// A network is worth its seams from this many poles on, if it saves this factor.
constexpr std::size_t kNetworkWorthy = 5000, kNetworkSaving = 2;

/// An estimate deserves two digits.
std::size_t two_digits(std::size_t count) {
  std::size_t unit = 1;
  while (count / unit >= 100) unit *= 10;
  return (count + unit / 2) / unit * unit;
}

/// A length as an option takes it, in a finer metric unit where it would start with many zeros.
std::string typed_length(double length, Unit unit) {
  constexpr double kLeastPlain = 0.001;
  for (const Unit finer : {Unit::mm, Unit::um, Unit::nm}) {
    if (length >= kLeastPlain || millimetres(finer) >= millimetres(unit)) continue;
    length *= millimetres(unit) / millimetres(finer);
    unit = finer;
  }
  return fmt::format("{:g}{}", length, symbol(unit));
}

}  // namespace

Advice::Advice(const Scan& scan, const FitOptions& options, const FitResult& result,
               const Progress& progress) {
  const std::vector<Item>& items = result.model.items;
  if (scan.form != Form::points) return;
  poles_ = total_poles(result.model);
  if (!options.has_goal() && poles_ >= kHeavyNet) {
    for (const auto& [tolerance, poles] : forecast_tolerances(result, progress)) {
      choices_.push_back({"--tolerance " + typed_length(tolerance, result.model.units), poles});
    }
  }
  if (result.tolerance && poles_ >= kNetworkWorthy && items.size() == 1 &&
      items[0].spline.dimension() == 2 && !option_for_points(options)) {
    if (const auto poles =
            forecast_network(items[0].spline, *result.tolerance, poles_ / kNetworkSaving, progress))
      choices_.push_back({"--as mesh", *poles, ", on several smoothly joined faces"});
  }
}

void Advice::print(const std::vector<std::string>& files, Console& console) const {
  if (choices_.empty()) return;
  std::uintmax_t largest = 0;
  std::string size;
  for (const std::string& file : files) {
    std::error_code error;
    const std::uintmax_t bytes = std::filesystem::file_size(file, error);
    if (error || bytes <= largest) continue;
    largest = bytes;
    size = fmt::format(", {:.1f} MB in {}", static_cast<double>(bytes) / 1e6, file);
  }
  console.summary("Size", fmt::format("{} poles{}. For a lighter model, add:", poles_, size));
  for (const auto& [flags, poles, remark] : choices_)
    console.summary("", fmt::format("{:<24} # about {} poles{}", flags, two_digits(poles), remark));
}

}  // namespace splinecast::cli
