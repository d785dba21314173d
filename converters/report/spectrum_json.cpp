#include <nlohmann/json.hpp>

#include <ostream>
#include <utility>

#include <splinecast/converters/spectrum_file.hpp>
#include <splinecast/filter/descriptors.hpp>

namespace splinecast {
namespace {

using SpectrumJson = nlohmann::ordered_json;

/// A curve's filter has plain values, and a surface's a list of them, an entry an axis.
void add_kernels(SpectrumJson& json, const std::vector<Kernel>& kernels) {
  std::vector<double> frequencies;
  for (int k = 0; k <= 64; ++k) frequencies.push_back(k / 128.0);
  SpectrumJson degrees, weights, responses;
  bool lost = false;
  for (const Kernel& kernel : kernels) {
    std::vector<double> row = frequencies;
    for (double& value : row) value = response(kernel, value);
    degrees.push_back(kernel.degree);
    weights.push_back(taps(kernel));
    responses.push_back(row);
    lost = lost || kernel.loses_frequency();
  }
  const bool one = kernels.size() == 1;
  json["degree"] = one ? degrees[0] : degrees;
  json["kernel"] = one ? weights[0] : weights;
  json["condition_number"] = condition_number(kernels);
  json["lost_frequency"] = lost ? SpectrumJson(0.5) : SpectrumJson();
  json["transfer"] = {{"frequency", frequencies}, {"response", one ? responses[0] : responses}};
}

SpectrumJson series_json(const Series& series) {
  SpectrumJson terms = SpectrumJson::array();
  for (const SeriesTerm& term : series.terms) terms.push_back({term.index, term.value});
  return {{"shape", series.shape},
          {"channels", series.channels},
          {"periodic", series.periodic},
          {"rms", series.terms.empty() ? SpectrumJson() : SpectrumJson(series.terms.back().error)},
          {"terms", terms}};
}

}  // namespace

void write_spectrum_json(std::ostream& out, const SpectrumReport& report) {
  SpectrumJson json = SpectrumJson::object();
  if (!report.kernels.empty()) add_kernels(json, report.kernels);
  if (report.units) json["units"] = symbol(*report.units);
  if (const auto& power = report.power) {
    json["noise_sigma"] = power->noise.sigma;
    json["noise_channels"] = power->noise.channels;
    json["spectrum"] = {{"frequency", power->frequency},
                        {"power", power->power},
                        {"floor", power->floor},
                        {"gain", power->gain}};
  }
  if (const auto& filter = report.filter) {
    json["filter"] = {{"rms", filter->rms}, {"max", filter->max}, {"snr_db", filter->snr}};
    if (filter->bound > 0) json["filter"]["rms_bound"] = filter->bound;
  }
  if (report.series) json["series"] = series_json(*report.series);
  if (report.curve) {
    SpectrumJson& pairs = json["descriptors"];
    for (const std::complex<double>& d : fourier_descriptors(*report.curve))
      pairs.push_back({d.real(), d.imag()});
  }
  // A key a line keeps the long lists out of the way.
  const char* separator = "{\n";
  for (const auto& [key, value] : json.items()) {
    out << std::exchange(separator, ",\n") << "  \"" << key << "\": " << value.dump();
  }
  out << (json.empty() ? "{}\n" : "\n}\n");
}

}  // namespace splinecast
