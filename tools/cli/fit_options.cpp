#include "fit_options.hpp"

#include <splinecast/error.hpp>

namespace splinecast::cli {
namespace {

EndOptions read_ends(const Arguments& arguments) {
  using enum Ends;
  EndOptions ends{.tangents = arguments.points("tangents"),
                  .curvatures = arguments.points("curvatures"),
                  .at_joints = arguments.has("at-joints")};
  const bool given = !ends.tangents.empty() || !ends.curvatures.empty();
  ends.rule = arguments
                  .choice("ends", {automatic, periodic, floating, open, single, twice, triple,
                                   mirror, natural})
                  .value_or(given ? open : automatic);
  return ends;
}

}  // namespace

Closure read_closure(const Arguments& arguments) {
  using enum Closure;
  return arguments.choice("closed", {automatic, none, u, v, uv}).value_or(automatic);
}

DenoiseOptions read_denoise(const Arguments& arguments, Unit units) {
  constexpr std::string_view kCutoff = "cutoff=";
  DenoiseOptions denoise{.noise = arguments.length_as("noise", units, true)};
  const std::string method = arguments.text("denoise").value_or("");
  if (method.starts_with(kCutoff)) {
    denoise.method = Denoise::cutoff;
    denoise.cutoff = arguments.number_in("denoise", method.substr(kCutoff.size()));
  } else {
    denoise.method =
        arguments.choice("denoise", {Denoise::off, Denoise::wiener}).value_or(denoise.method);
  }
  denoise.rule = arguments
                     .choice("noise-rule", {NoiseRule::automatic, NoiseRule::flat,
                                            NoiseRule::sloped, NoiseRule::zeros})
                     .value_or(denoise.rule);
  validate(denoise);
  return denoise;
}

const OptionGroup& noise_options() {
  static const OptionGroup group{
      "Noise",
      {{"denoise", "off|wiener|cutoff=F",
        "Filter the points first (off once a goal is named). The goal then refers to the "
        "filtered points. F is the highest frequency kept, in cycles a sample, up to 0.5."},
       {"noise", "SIGMA", "The noise's standard deviation, a length, in place of the estimate."},
       {"noise-rule", "auto|flat|sloped|zeros",
        "Estimate the noise from differences of neighbours (auto), from a flat or a sloped line "
        "through the top of the spectrum, or from the zeros of a closed spline's spectrum."}}};
  return group;
}

std::vector<OptionGroup> fit_option_groups() {
  return {
      {"Goal, at most one",
       {{"tolerance", "T",
         "Keep every valid point within T of the spline (the shortest distance in space), on as "
         "few poles as can be found."},
        {"interpolate", "", "Pass through every point."},
        {"poles", "N[xM]", "Fit by least squares on this many poles."}}},
      {"Shape",
       {{"degree", "P[xQ]", "The degree, from 1 to 25 (default: 3)."},
        kClosedOption,
        {"rational", "", "Solve for weights too, so that conics come out exact on few poles."},
        {"parameters", "auto|uniform|chord|centripetal",
         "How the points are spaced along the spline's parameter (default: auto, which "
         "also lets a surface's knot lines follow its features)."},
        {"knots", "average|peak|midpoint|uniform",
         "uniform spaces the knots evenly, with any goal. The others tell where interpolation of "
         "an even degree puts them (default: average)."},
        {"ends", "auto|periodic|floating|open|single|double|triple|mirror|natural",
         "How interpolation ends (default: auto, fully accurate up to the border). open takes "
         "--tangents or --curvatures; single, double and triple repeat the end points."},
        {"tangents", "X,Y[,Z]:X,Y[,Z]",
         "An interpolating curve's unit tangents at its start and its end."},
        {"curvatures", "X,Y[,Z]:X,Y[,Z]",
         "Its curvatures there: vectors towards the centre, 1 / radius long."},
        {"at-joints", "", "Interpolate an even degree at its joints, not at mid-span."}}},
      noise_options(),
      {"Outliers", {{"despike", "", "Leave out outliers, and count them."}}}};
}

FitOptions read_fit_options(const Arguments& arguments, Unit units) {
  if (arguments.has("tolerance") + arguments.has("interpolate") + arguments.has("poles") > 1) {
    throw OptionError("name at most one goal: --tolerance, --interpolate or --poles.");
  }
  FitOptions options{.tolerance = arguments.length_as("tolerance", units),
                     .interpolate = arguments.has("interpolate"),
                     .poles = arguments.counts("poles"),
                     .rational = arguments.has("rational"),
                     .ends = read_ends(arguments),
                     .denoise = read_denoise(arguments, units),
                     .despike = arguments.has("despike"),
                     .trim = arguments.has("trim"),
                     .band = arguments.choice("band", {BandKind::box, BandKind::ball})};
  if (const std::vector<std::size_t> degree = arguments.counts("degree"); !degree.empty()) {
    options.degree.assign(degree.begin(), degree.end());
  }
  options.closed = read_closure(arguments);
  options.parameters = arguments
                           .choice("parameters", {ParameterRule::automatic, ParameterRule::uniform,
                                                  ParameterRule::chord, ParameterRule::centripetal})
                           .value_or(options.parameters);
  options.knots = arguments
                      .choice("knots", {KnotRule::average, KnotRule::peak, KnotRule::midpoint,
                                        KnotRule::uniform})
                      .value_or(options.knots);
  validate(options);
  return options;
}

}  // namespace splinecast::cli
