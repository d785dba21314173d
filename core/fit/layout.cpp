#include <splinecast/fit/shape.hpp>

namespace splinecast {

Layout layout_of(const std::vector<Sites>& sites, std::span<const std::uint8_t> holes) {
  Layout layout{.holes = holes};
  for (const Sites& along : sites) {
    layout.periodic.push_back(along.periodic);
    layout.sites.push_back(along.at);
  }
  return layout;
}

}  // namespace splinecast
