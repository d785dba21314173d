#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include <splinecast/option_name.hpp>
#include <splinecast/parallel.hpp>

#include "scan/job.hpp"

namespace splinecast::reading {
namespace {

/// Programs write the largest float for "no value"; nothing measured comes near it.
constexpr double kHuge = 1e30;

/// One pass over the valid points.
struct Survey {
  Box box;
  std::size_t valid = 0, huge = 0;
};

/// Makes holes of the cells whose height `is_hole`, and of those that are infinite or huge.
template <class IsHole>
Survey sweep_holes(Job& job, const IsHole& is_hole) {
  constexpr std::size_t kChunk = 1 << 16;
  Survey total;
  const std::size_t height = job.frame.height;
  for (Samples& patch : job.scan.patches) {
    std::vector<Survey> parts(patch.size() / kChunk + 1);
    parallel_for(patch.size(), kChunk, [&](std::size_t begin, std::size_t end) {
      Survey part;
      const bool field = patch.lattice.has_value();
      for (std::size_t i = begin; i < end; ++i) {
        double* c = patch.values.cell(i);
        double& z = c[field ? 0 : height];
        const Point p = field ? Point{0, 0, z} : Point{c[0], c[1], c[2]};
        const double size = std::abs(p.x) + std::abs(p.y) + std::abs(p.z);
        if (size < kHuge && !is_hole(z)) {
          part.box.add(p);
          ++part.valid;
          continue;
        }
        if (std::isfinite(size) && !is_hole(z)) ++part.huge;
        if (!field && (!(std::abs(p.x) + std::abs(p.y) < kHuge) || (p.x == z && p.y == z))) {
          std::fill_n(c, 3, kHole);
        }
        z = kHole;
      }
      parts[begin / kChunk] = part;
    });
    for (Survey& part : parts) {
      if (part.valid == 0 && part.huge == 0) continue;
      total.valid += part.valid;
      total.huge += part.huge;
      if (part.valid == 0) continue;
      if (patch.lattice) {
        const Point first = patch.point(0), last = patch.point(patch.size() - 1);
        part.box = {{first.x, first.y, part.box.min.z}, {last.x, last.y, part.box.max.z}};
      }
      total.box.add(part.box.min);
      total.box.add(part.box.max);
    }
  }
  return total;
}

/// The lowest height above `floor`.
double lowest_above(const Job& job, double floor) {
  double lowest = Box::kFar;
  for (const Samples& patch : job.scan.patches) {
    for (std::size_t i = 0; i < patch.size(); ++i) {
      const double z = patch.values.cell(i)[patch.lattice ? 0 : job.frame.height];
      if (z > floor) lowest = std::min(lowest, z);
    }
  }
  return lowest;
}

}  // namespace

Box mark_holes(Job& job) {
  const double nodata = job.options.nodata.value_or(kHole);
  // A file of floats holds the nearest float to the value that the user types.
  const double as_float = std::abs(nodata) < kHuge ? static_cast<float>(nodata) : nodata;
  Survey survey = sweep_holes(job, [=](double z) { return z == nodata || z == as_float; });
  if (survey.huge > 0) {
    job.warn(fmt::format("{} values beyond 1e30 were taken as holes", survey.huge));
  }
  const double lowest = survey.box.min[job.frame.height];
  const bool customary = lowest == -9999 || lowest == -32767 || lowest == -32768 ||
                         lowest == -99999 || lowest == -999999;
  // A real sea floor at that depth has other heights close by.
  if (customary && !job.options.nodata && lowest_above(job, lowest) > 0.98 * lowest) {
    const std::size_t before = survey.valid;
    survey = sweep_holes(job, [=](double z) { return z == lowest; });
    job.warn(
        fmt::format("{} heights of {} were taken as holes, though the file does not declare "
                    "that value ({} names the value for holes)",
                    before - survey.valid, lowest, option_name("nodata")));
  }
  if (survey.valid == 0) job.fail("holds no valid points");
  return survey.box;
}

}  // namespace splinecast::reading
