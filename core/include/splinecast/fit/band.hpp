#pragma once

#include <string>
#include <vector>

#include <splinecast/progress.hpp>
#include <splinecast/spline/model.hpp>
#include <splinecast/spline/samples.hpp>

namespace splinecast {

/// The same shape as `centre` with a band that holds every valid sample, narrow where the samples
/// lie close. Knots are inserted where the centre has too few poles for the band to follow them.
/// A sample lies in the interval at its closest point; boxes on a height field are upright
/// segments, and hold the samples straight above and below them.
Spline fit_band(const Spline& centre, const Samples& samples, BandKind kind,
                const Progress& progress = {});

struct Envelope {
  std::vector<Item> items;
  /// Sentences for the user.
  std::vector<std::string> warnings{};
};

/// Named, coloured splines that enclose an item's band and err outward: `lower` and `upper` for a
/// surface (with the item's trim) or a plane curve, and `tube` for a space curve. None for an item
/// without a band, and for a volume. `upper` lies above an open shape and outside a closed one.
Envelope envelope(const Item& item, const Progress& progress = {});

}  // namespace splinecast
