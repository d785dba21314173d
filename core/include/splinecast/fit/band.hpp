#pragma once

#include <vector>

#include <splinecast/progress.hpp>
#include <splinecast/spline/model.hpp>
#include <splinecast/spline/samples.hpp>

namespace splinecast {

/// The same shape as `centre` with a band that holds every valid sample, narrow where the samples
/// lie close. Knots are inserted where the centre has too few poles for the band to follow them.
Spline fit_band(const Spline& centre, const Samples& samples, BandKind kind,
                const Progress& progress = {});

/// Named, coloured splines that enclose an item's band and err outward: `lower` and `upper` for a
/// surface (with the item's trim) or a plane curve, and `tube` for a space curve. None for an item
/// without a band, and for a volume.
std::vector<Item> envelope(const Item& item, const Progress& progress = {});

}  // namespace splinecast
