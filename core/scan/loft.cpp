#include <splinecast/scan/loft.hpp>

#include <algorithm>
#include <cmath>
#include <utility>

#include <splinecast/error.hpp>
#include <splinecast/fit/deviation.hpp>
#include <splinecast/option_name.hpp>
#include <splinecast/parallel.hpp>
#include <splinecast/scan/form.hpp>
#include <splinecast/spline/transform.hpp>

#include "fit/loft/faces.hpp"
#include "fit/loft/judge.hpp"
#include "scan/contours.hpp"
#include "scan/results.hpp"
#include "scan/sections.hpp"

namespace splinecast {
namespace {

using lofting::Section;

/// Shares of the largest section's size: the tolerance without a goal, and for interpolation.
constexpr double kUsualLoftTolerance = 2e-4, kExactLoft = 1e-8;

class Lofter {
 public:
  Lofter(std::span<const Samples> patches, const FitOptions& options, const LoftOptions& shape,
         const Progress& progress)
      : patches_(patches), options_(options), shape_(shape), progress_(progress) {}

  FitResult run() {
    read_sections();
    lofting::check_sequence(sections_, tolerance_);
    if (shape_.caps && std::ranges::none_of(sections_, &Section::ring)) {
      throw DataError("the sections are open, but " + option_name("caps") +
                      " needs closed ones; to close a section, repeat its first point");
    }
    const Box walls = lofting::find_walls(sections_);
    const std::vector<lofting::Strip> strips = lofting::align(sections_, walls);
    const double warp = std::ranges::max(sections_, {}, &Section::warp).warp;
    lofting::StripGoal goal{.tolerance = 0.999 * std::sqrt(tolerance_ * tolerance_ - warp * warp),
                            .degree = options_.degree_of(0),
                            .poles = options_.poles.empty() ? 0 : options_.poles[0] / strips.size(),
                            .walls = walls,
                            .strictness = std::vector<double>(sections_.size(), 1)};
    // A tight bend needs knots closer together, and a thin tail a closer fit.
    constexpr int kMostAttempts = 4;
    std::vector<bool> suspects;
    Attempt best = attempt(strips, goal, suspects);
    for (int k = 1; k < kMostAttempts && options_.poles.empty() && !is_good(best); ++k) {
      if (best.result.goal_deviation > tolerance_) {
        goal.fineness *= 3;
        goal.tolerance *= 0.9;
      }
      for (std::size_t r = 0; r < suspects.size(); ++r) goal.strictness[r] *= suspects[r] ? 4 : 1;
      Attempt next = attempt(strips, goal, suspects);
      if (is_good(next) || (best.result.goal_deviation > tolerance_ &&
                            next.result.goal_deviation < best.result.goal_deviation))
        best = std::move(next);
    }
    FitResult& result = best.result;
    result.spikes.resize(sections_.size());
    result.model = transform(
        lofting::make_faces(std::move(best.skin), sections_, strips[0].periodic, shape_.caps),
        translation(origin_));
    if (options_.tolerance || !options_.has_goal()) result.tolerance = tolerance_;
    if (!result.tolerance) result.deviation.within.reset();
    if (!result.between.value().fault.empty()) result.warnings.push_back(result.between->fault);
    describe(strips.size(), result.notes);
    return std::move(result);
  }

 private:
  struct Attempt {
    lofting::Skin skin;
    FitResult result;
  };

  bool is_good(const Attempt& made) const {
    return made.result.goal_deviation <= tolerance_ && made.result.between.value().fault.empty();
  }

  /// About the origin, derivatives keep their digits.
  void read_sections() {
    Box box;
    double size = 0;
    for (const Samples& patch : patches_) {
      box.join(bounds(patch));
      size = std::max(size, bounds(patch).diagonal());
    }
    if (norm(box.center()) > 10 * box.diagonal()) origin_ = box.center();
    tolerance_ = options_.tolerance.value_or(
        (options_.interpolate ? kExactLoft : kUsualLoftTolerance) * size);
    for (std::size_t r = 0; r < patches_.size(); ++r) {
      const std::string& given = patches_[r].name;
      const std::string name = given.empty() ? "section " + std::to_string(r + 1) : given;
      std::vector<Point>& points = points_.emplace_back(valid_points(patches_[r]));
      if (points.empty()) throw DataError(name + " has no valid point");
      for (Point& point : points) point -= origin_;
      sections_.push_back(lofting::make_section(name, points, tolerance_));
    }
    // Scatter seldom reaches this many standard deviations.
    constexpr double kSigmas = 4;
    for (const Section& section : sections_) {
      if (!options_.has_goal()) tolerance_ = std::max(tolerance_, kSigmas * section.scatter.sigma);
    }
    if (options_.has_goal() || !(tolerance_ > 0)) return;
    const double digit = std::pow(10.0, std::floor(std::log10(tolerance_)));
    tolerance_ = std::ceil(tolerance_ / digit) * digit;
  }

  Attempt attempt(const std::vector<lofting::Strip>& strips, const lofting::StripGoal& goal,
                  std::vector<bool>& suspects) const {
    suspects.assign(sections_.size(), false);
    std::vector<lofting::StripCurves> curves;
    curves.reserve(strips.size());
    for (const lofting::Strip& strip : strips)
      curves.push_back(lofting::fit_strip(strip, sections_, goal, progress_));
    Attempt made{lofting::make_skin(curves, sections_, shape_.span == Span::ruled, goal), {}};
    FitResult& result = made.result;
    result.sections.resize(sections_.size());
    parallel_for(sections_.size(), 1, progress_, "measuring", [&](std::size_t r, std::size_t) {
      result.sections[r] = lofting::measure_section(made.skin, r, points_[r], tolerance_);
    });
    for (const Deviation& own : result.sections) result.deviation = combine(result.deviation, own);
    result.goal_deviation = result.deviation.max;
    Between& between = result.between.emplace(lofting::judge_curves(
        curves, sections_, std::max(tolerance_, result.deviation.max), suspects));
    const std::string fault = lofting::judge_span(made.skin, sections_, suspects);
    if (between.fault.empty()) between.fault = fault;
    return made;
  }

  void describe(std::size_t strips, std::vector<std::string>& notes) const {
    notes.push_back("Lofted " + std::to_string(sections_.size()) + " sections.");
    if (strips > 1)
      notes.push_back("Corners part the sections into " + std::to_string(strips) + " strips.");
    if (std::ranges::count(sections_, Section::Shape::blunt, &Section::shape) > 0) {
      notes.push_back(shape_.caps ? "The open trailing edge has a face of its own."
                                  : "The trailing edge stays open; " + option_name("caps") +
                                        " closes it, and the ends.");
    }
  }

  std::span<const Samples> patches_;
  const FitOptions& options_;
  const LoftOptions& shape_;
  const Progress& progress_;
  Point origin_;
  double tolerance_ = 0;
  std::vector<std::vector<Point>> points_;
  std::vector<Section> sections_;
};

bool have_one_level_each(std::span<const Samples> contours) {
  std::vector<double> levels;
  for (const Samples& contour : contours) levels.push_back(bounds(contour).min.z);
  std::ranges::sort(levels);
  return std::ranges::adjacent_find(levels) == levels.end();
}

/// The name of an option that is set and that a loft has no use for.
std::optional<std::string> option_unfit_for_loft(const FitOptions& options) {
  if (options.poles.size() > 1) return "poles";
  FitOptions rest = options;
  rest.interpolate = false;
  rest.poles.clear();
  rest.degree = {3};
  return option_for_points(rest);
}

}  // namespace

FitResult fit_sections(const Scan& scan, const FitOptions& options, const Progress& progress) {
  const std::optional<std::string> option = option_unfit_for_loft(options);
  if (!option || are_contours(scan.patches)) return loft(scan, options, {}, progress);
  FitResult result = fit({{joined_sections(scan.patches)}}, options, progress);
  result.warnings.push_back(
      option_name(*option) +
      " does not apply to a loft, so the sections were fitted as one list of points.");
  result.spikes = cells_by_section(result.spikes, scan.patches);
  result.left_out = cells_by_section(result.left_out, scan.patches);
  return result;
}

FitResult loft(const Scan& scan, const FitOptions& options, const LoftOptions& shape,
               const Progress& progress) {
  validate(options);
  for (const Samples& patch : scan.patches) validate(patch);
  const bool whole = scan.patches.size() == 1 && scan.form != Form::sections;
  const std::vector<Samples> patches = whole ? split_sections(scan.patches[0], {}) : scan.patches;
  if (patches.size() < 2) {
    throw DataError(std::string(patches.empty() ? "there is no" : "there is only one") +
                    " section, and a loft needs two; in one file, put blank lines between them");
  }
  const FitOptions absolute = in_lengths(options, scan);

  const bool tube_asked = shape.caps || shape.span == Span::ruled;
  const bool contours = are_contours(patches);
  if (contours && tube_asked && !have_one_level_each(patches)) {
    throw DataError("the contours branch, so they make a height field, which takes neither " +
                    option_name("caps") + " nor " + option_name("span", "ruled"));
  }
  FitResult result;
  if (contours && !tube_asked) {
    result = fit_contours(patches, absolute, progress);
  } else if (const std::optional<std::string> option = option_unfit_for_loft(options)) {
    throw OptionError(*option == "poles" ? option_name("poles") +
                                               " takes one number in a loft: that along a section"
                                         : option_name(*option) + " does not apply to a loft");
  } else {
    result = Lofter(patches, absolute, shape, progress).run();
  }
  conclude(result, scan);
  return result;
}

}  // namespace splinecast
