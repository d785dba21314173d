#include "plot/spectrum_chart.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

namespace splinecast::plot {

Scale frequency_scale(const PowerSpectrum& spectrum) {
  const double lowest = spectrum.frequency.empty() ? 0.1 : spectrum.frequency.front();
  return {"cycles a sample", std::pow(10, std::floor(std::log10(lowest))), 1, true};
}

Chart spectrum_chart(const PowerSpectrum& spectrum, int width, int height) {
  std::vector<Point> power, floor, kept;
  Box box;
  for (std::size_t r = 0; r < spectrum.frequency.size(); ++r) {
    const double frequency = spectrum.frequency[r];
    power.push_back({frequency, spectrum.power[r]});
    floor.push_back({frequency, spectrum.floor[r]});
    if (!spectrum.gain.empty())
      kept.push_back({frequency, spectrum.power[r] * std::pow(spectrum.gain[r], 2)});
    if (spectrum.power[r] > 0) box.add(power.back());
  }
  if (box.empty()) box = {{0.01, 0.1}, {0.5, 1}};
  const double least = std::max(box.min.y, 1e-16 * box.max.y);
  Chart chart("Power spectrum", frequency_scale(spectrum),
              {"power (length²)", least / 30, 3 * box.max.y, true}, width, height);
  chart.line(power, {.color = kBlue, .label = "scan", .width = 2.4});
  if (!kept.empty()) chart.line(kept, {.color = kGreen, .label = "filtered", .width = 1.3});
  if (spectrum.noise.sigma > 0) {
    chart.line(floor, {.color = kOrange, .label = "noise", .dashed = true});
  }
  return chart;
}

}  // namespace splinecast::plot
