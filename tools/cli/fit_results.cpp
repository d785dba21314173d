#include "fit_results.hpp"

#include <fmt/core.h>

#include "messages.hpp"
#include "model_options.hpp"
#include "placement.hpp"
#include "summary.hpp"
#include "text.hpp"

namespace splinecast::cli {
namespace {

void summarize_fit(const FitResult& result, bool despiked, Console& console) {
  if (result.noise_sigma) {
    const double sigma = *result.noise_sigma;
    console.summary(
        "Noise", sigma > 0 ? "sigma " + length_text(sigma, result.model.units) : "none stands out");
  }
  if (despiked) console.summary("Spikes", fmt::format("{} left out", result.spike_count()));
  for (const std::string& note : result.notes) console.summary("Note", note);
  summarize(result.model, console);
}

}  // namespace

Status deliver_fit(FitJob fitted, FitResult result, const Arguments& arguments, OutputSet& outputs,
                   Console& console) {
  auto& [job, scan, options, seconds] = fitted;
  const std::vector<std::string>&models = job.models, &reports = job.reports;
  Stopwatch watch;
  respell(result, as_flag);
  console.warn(result.warnings);
  summarize_fit(result, options.despike, console);

  // A net can be as large as the scan, so it is copied only if a report needs it too.
  const Unit units = result.model.units;
  const SaveOptions saving = read_save_options(arguments, units);
  label(result.model, saving, job.input);
  const Placement placement = console.with_warnings([&](auto& warnings) {
    return write_geometry(reports.empty() ? std::move(result.model) : Model(result.model), models,
                          outputs, saving, warnings, console.progress());
  });
  seconds.write = watch.lap();

  const Report report{.scan = scan,
                      .result = result,
                      .command = arguments.command_line(),
                      .scan_file = job.input,
                      .model_files = models,
                      .tolerance = result.tolerance,
                      .placement = placement,
                      .seconds = seconds};
  write_reports(report, reports, outputs, console);
  const Status status = conclude(report, console, !options.tolerance);
  summarize(placement, units, console);
  commit(outputs, console);
  return status;
}

}  // namespace splinecast::cli
