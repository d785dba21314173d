#pragma once

#include <splinecast/filter/denoise.hpp>
#include <splinecast/spline/stencil.hpp>

namespace splinecast {

/// A smooth least-squares fit. Taken out before a transform and put back after it, it keeps a slope
/// at the border from turning into a kink in the mirrored extension.
class Trend {
 public:
  /// `coarse` is a cubic along each open axis and a constant along a closed one. `fine` has about
  /// √n terms for n cells: a spline's poles, or on a closed axis harmonics.
  enum class Detail { coarse, fine };

  /// Throws DataError if a value is not finite.
  Trend(const Array& values, const Layout& layout, Detail detail);

  void add_to(Array& values, double sign) const;
  std::size_t terms() const { return terms_; }

 private:
  /// The trend is `first_axis_` times `rows_`, which is already evaluated along the other axes.
  Stencil first_axis_;
  Array rows_;
  std::size_t terms_ = 0;
};

/// The harmonics of a channel less its trend, with holes that hold NaN bridged.
Array detrended_harmonics(const Array& values, std::size_t channel, const Layout& layout,
                          Trend::Detail detail);

}  // namespace splinecast
