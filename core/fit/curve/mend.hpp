#pragma once

#include <optional>
#include <string>
#include <vector>

#include "fit/curve/goals.hpp"
#include "spline/corridor.hpp"

// A curve between its points: where it is not their shape, and how it is brought back.
namespace splinecast::curve {

/// Judges and mends the curves of all the pieces together, since one may cross another.
class Mender {
 public:
  /// The arguments must outlive it.
  Mender(const std::vector<Task>& tasks, const Search& search, const FitOptions& options);

  /// The flaws of a curve that may lie `deviation` from the points.
  Inspection inspect(const Spline& curve, double deviation) const;

  /// Fits the pieces with flaws again, within the tolerance, and returns the flaws that are left.
  Inspection mend(std::vector<Spline>& curves, Inspection found, double tolerance) const;

  /// Where only a wild curve meets the tolerance, takes a calm one that misses it, and says so.
  Inspection loosen(std::vector<Spline>& curves, Inspection found, double tolerance,
                    std::vector<std::string>& warnings) const;

 private:
  /// What the search must heed at each point of the corridor.
  struct Repairs {
    std::vector<double> strictness;
    std::vector<std::optional<Point>> gaps;
  };

  std::vector<bool> segments_at(const std::vector<Flaw>& flaws) const;
  void find_thin_parts(Repairs& repairs, const std::vector<bool>& marked, double wide) const;
  Task tightened(std::size_t piece, const Repairs& repairs, double tolerance) const;
  template <class FitPiece>
  Inspection refit(std::vector<Spline>& curves, const std::vector<bool>& marked, double tolerance,
                   const FitPiece& fit_piece) const;
  /// Halves the tolerance at the flaws that are left, a few times over.
  Inspection search_again(std::vector<Spline>& curves, Inspection found, double tolerance) const;
  /// Interpolates, ever closer to the chords at the flaws that are left.
  Inspection hold_to_polyline(std::vector<Spline>& curves, Inspection found,
                              double tolerance) const;

  const std::vector<Task>& tasks_;
  const Search& search_;
  const FitOptions& options_;
  /// The index in the corridor of each piece's first point.
  std::vector<std::size_t> starts_;
  Corridor corridor_;
};

/// A sentence on the worst of the flaws, and on what would help. `origin` is added to its place.
std::string describe(const Inspection& found, const Point& origin, const FitOptions& options);

}  // namespace splinecast::curve
