#include <splinecast/converters/network_totals.hpp>

#include <splinecast/spline/network_shape.hpp>

namespace splinecast {

NetworkTotals network_totals(const Model& model) {
  NetworkTotals totals;
  for (const Network& network : model.networks) {
    ++(is_closed(model, network) ? totals.closed : totals.open);
    totals.faces += network.faces.size();
    for (const Network::Face& face : network.faces) {
      totals.planar += face.planar ? 1 : 0;
      totals.poles += model.items[face.item].spline.poles.size();
    }
  }
  return totals;
}

std::size_t total_poles(const Model& model) {
  std::size_t poles = 0;
  for (const Item& item : model.items) poles += item.spline.poles.size();
  return poles;
}

}  // namespace splinecast
