#pragma once

#include <map>

#include "fit/search/adapt.hpp"
#include "fit/search/reparametrise.hpp"

namespace splinecast::engine {

/// The samples of a surface's points on which candidates are fitted and judged.
class PointSampling {
 public:
  /// A search starts on this many points, and goes on with more only where it must.
  static constexpr std::size_t kSearchPoints = 24000;

  struct Sample {
    std::vector<std::size_t> indices;
    std::vector<Place> places;
    std::shared_ptr<Array> values;
    bool whole = false;
  };

  /// A `fixed` sample has `least` points whatever the net, so that scores can be compared.
  explicit PointSampling(const Patch& points, std::size_t least = kSearchPoints, bool fixed = false)
      : patch(points), least_(least), fixed_(fixed) {}

  std::shared_ptr<const Sample> sample_for(double poles);
  /// Whether any of them is new to the sample for this many poles.
  bool include(const std::vector<Violator>& violators, double poles);

  const Patch& patch;
  /// For the tolerance goal, what the fairing must leave room for; for the noise goal, the noise's
  /// standard deviation if it is given.
  double tolerance = 0;
  std::optional<double> noise{};
  /// Above 0, even dense points are faired as far as the tolerance allows, with this many times the
  /// plate's usual tension.
  double calming = 0;

 private:
  std::size_t least_;
  bool fixed_;
  std::vector<std::size_t> included_;
  std::map<std::size_t, std::shared_ptr<const Sample>> samples_;
};

/// A surface fitted to points whose parameters do not form a grid: least squares plus the energy of
/// a thin plate in tension. The energy's weight is the points' variance over the surface's own
/// roughness, as in a Bayesian estimate, so the plate decides only what the points leave open.
class PointCandidate : public Candidate {
 public:
  /// `from` lends its net and its roughness as a start.
  PointCandidate(std::shared_ptr<PointSampling> sampling, Knots own, const PointCandidate* from);

  /// The first rung.
  static std::shared_ptr<PointCandidate> first(const std::shared_ptr<PointSampling>& sampling);
  /// This fit's knots on other samples.
  std::shared_ptr<PointCandidate> resampled(std::shared_ptr<PointSampling> sampling) const;
  /// This fit, to stand for the points.
  Reference reference() const;

  Ptr refit(Knots other) const override;
  void optimise() override;
  void minimax(double tolerance) override;
  void verify(double tolerance) override;
  double score() const override;

  /// The bending energy of the net after minimax().
  double bending() const;

  /// The estimated standard deviation of the noise, and the RMS miss.
  double sigma = 0, rms = 0;
  /// Empty unless the knot lines move (see reparametrise.hpp).
  Array shift;

 protected:
  /// Least squares on the present knots and shift, which also sets `sigma`, `rms` and `errors`.
  void solve(bool with_errors = true);
  /// For a net with this many degrees of freedom.
  void learn_roughness(double freedom);
  /// The surface whose tangent planes the points are measured across, at their own places.
  virtual NetSurface shape() const { return {space.axes(knots), net}; }

  const Patch& patch_;
  std::shared_ptr<PointSampling> sampling_;
  /// The net after minimax().
  Array best_;

 private:
  struct Judged;
  std::vector<Place> parameters(const PointSampling::Sample& sample) const;
  Problem faired(double spread) const;

  void estimate_errors(const std::vector<Place>& places, const Array& misses);

  /// The bending energy for each degree of freedom (0: not known), and the weight of squared slopes
  /// beside squared curvatures.
  double roughness_ = 0, tension_ = 0;
  /// The effective number of poles, of `count_` points.
  double freedom_ = 0, count_ = 0;
};

/// The surface of a net in a frame.
Spline framed_surface(const Frame& frame, const std::vector<Axis>& axes, const Array& net,
                      const Array& shift = {});

/// Measures all of a patch's points against a framed_surface().
Measurement measure_points(const Patch& patch, const Spline& surface, const Array& shift,
                           double tolerance);

}  // namespace splinecast::engine
