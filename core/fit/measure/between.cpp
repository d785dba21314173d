#include "fit/measure/between.hpp"

#include <splinecast/parallel.hpp>

#include "spline/wording.hpp"

namespace splinecast {

Between worst_between(std::size_t count, const Progress& progress,
                      const std::function<Excursion(std::size_t, double)>& at) {
  constexpr std::size_t kChunk = 2048;
  const auto join = [](Excursion& worst, const Excursion& other) {
    const double distance = std::max(worst.distance, other.distance);
    if (other.swing > worst.swing) worst = other;
    worst.distance = distance;
  };
  std::vector<Excursion> parts(count / kChunk + 1);
  parallel_for(count, kChunk, progress, "checking the shape",
               [&](std::size_t begin, std::size_t end) {
                 Excursion own;
                 for (std::size_t k = begin; k < end; ++k) join(own, at(k, own.distance));
                 parts[begin / kChunk] = own;
               });
  Excursion worst;
  for (const Excursion& part : parts) join(worst, part);
  if (worst.swing == 0) return {worst.distance};
  return {worst.distance, "The surface swings " + figure(worst.swing) + " from the points near " +
                              coordinates_of(worst.point, 7) +
                              ", more than their spacing and turning allow."};
}

}  // namespace splinecast
