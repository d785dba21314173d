#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>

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
Survey mark_holes(Job& job, const IsHole& is_hole) {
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

/// Returns the box of what is left; for a height field, x and y are those of its whole lattice.
Box settle_holes(Job& job) {
  const double nodata = job.options.nodata.value_or(kHole);
  // A file of floats holds the nearest float to the value that the user types.
  const double as_float = std::abs(nodata) < kHuge ? static_cast<float>(nodata) : nodata;
  Survey survey = mark_holes(job, [=](double z) { return z == nodata || z == as_float; });
  if (survey.huge > 0) {
    job.warn(fmt::format("{} values beyond 1e30 were taken as holes", survey.huge));
  }
  const double lowest = survey.box.min[job.frame.height];
  const bool customary = lowest == -9999 || lowest == -32767 || lowest == -32768 ||
                         lowest == -99999 || lowest == -999999;
  // A real sea floor at that depth has other heights close by.
  if (customary && !job.options.nodata && lowest_above(job, lowest) > 0.98 * lowest) {
    const std::size_t before = survey.valid;
    survey = mark_holes(job, [=](double z) { return z == lowest; });
    job.warn(
        fmt::format("{} heights of {} were taken as holes, though the file does not declare "
                    "that value (--nodata names the value for holes)",
                    before - survey.valid, lowest));
  }
  if (survey.valid == 0) job.fail("holds no valid points");
  return survey.box;
}

/// Each coordinate becomes (value - origin) * scale.
void rescale(Scan& scan, const Point& origin, const Point& scale) {
  if (origin == Point{} && scale == Point{1, 1, 1}) return;
  for (Samples& patch : scan.patches) {
    std::vector<double>& values = patch.values.values;
    if (!patch.lattice) {
      for (std::size_t i = 0; i < values.size(); ++i) {
        values[i] = (values[i] - origin[i % 3]) * scale[i % 3];
      }
      continue;
    }
    for (std::size_t axis = 0; axis < 2; ++axis) {
      const std::size_t k = axis == patch.lattice->x_axis ? 0 : 1;
      for (double& at : patch.lattice->positions[axis]) at = (at - origin[k]) * scale[k];
    }
    if (scale.z == 1) continue;
    for (double& z : values) z *= scale.z;
  }
}

/// Returns whether the scan has a lattice that --spacing has replaced.
bool respace(Job& job) {
  const std::vector<double>& spacing = job.options.spacing;
  if (spacing.empty()) {
    if (job.frame.unspaced)
      job.note("The file gives no spacing, so cells are 1 apart (see --spacing).");
    return false;
  }
  if (!job.scan.patches[0].lattice) {
    if (!job.frame.unspaced) job.warn("--spacing was ignored: the points have their own x and y");
    return false;
  }
  for (Samples& patch : job.scan.patches) {
    for (std::size_t axis = 0; axis < 2; ++axis) {
      std::vector<double>& positions = patch.lattice.value().positions[axis];
      const double step = axis == patch.lattice.value().x_axis ? spacing.front() : spacing.back();
      const bool falling = positions.front() > positions.back();
      for (std::size_t i = 0; i < positions.size(); ++i) {
        positions[i] = step * static_cast<double>(falling ? positions.size() - 1 - i : i);
      }
    }
  }
  return true;
}

/// The metres in a degree of longitude and of latitude, from the WGS 84 radii of curvature.
std::array<double, 2> metres_per_degree(double latitude) {
  constexpr double kRadius = 6378137, kEccentricitySquared = 6.69437999014e-3;
  constexpr double kRadian = std::numbers::pi / 180;
  const double w = 1 - kEccentricitySquared * std::pow(std::sin(latitude * kRadian), 2);
  return {kRadian * kRadius * std::cos(latitude * kRadian) / std::sqrt(w),
          kRadian * kRadius * (1 - kEccentricitySquared) / std::pow(w, 1.5)};
}

bool can_be_degrees(const Box& box) {
  // A cell's centre may lie just past a pole or the date line.
  return box.min.x >= -361 && box.max.x <= 361 && box.min.y >= -91 && box.max.y <= 91 &&
         std::abs(box.center().y) < 90;
}

void warn_of_undeclared_degrees(Job& job, const Box& box) {
  const Point size = box.max - box.min;
  const bool off_origin =
      std::abs(box.center().x) + std::abs(box.center().y) > 2 * (size.x + size.y);
  if (!can_be_degrees(box) || !off_origin || size.z < 50 * std::max(size.x, size.y)) return;
  const Samples& patch = job.scan.patches[0];
  std::string remedy = "name the columns lon, lat and z";
  if (patch.lattice) {
    const auto [east, north] = metres_per_degree(box.center().y);
    remedy = fmt::format("give --spacing {:.6g}x{:.6g} --units m",
                         east * size.x / static_cast<double>(patch.values.shape[1] - 1),
                         north * size.y / static_cast<double>(patch.values.shape[0] - 1));
  }
  job.warn(
      "x and y look like degrees, but the file does not say so, and they were left as they "
      "are; if they are degrees, " +
      remedy);
}

/// The unit with this length, or else the next smaller. A US survey foot counts as a foot.
Unit nearest_unit(double length) {
  for (const Unit unit : {Unit::ft, Unit::in}) {
    if (std::abs(length / millimetres(unit) - 1) < 1e-5) return unit;
  }
  for (const Unit unit : {Unit::m, Unit::cm, Unit::mm, Unit::um}) {
    if (length > 0.999 * millimetres(unit)) return unit;
  }
  return Unit::nm;
}

/// Sets the scan's unit, and returns what each coordinate must be multiplied by to be in it.
Point settle_unit(Job& job) {
  const auto& declared = job.frame.millimetres;
  const std::optional<Unit>& asked = job.options.units;
  // The heights keep their numbers, because tolerances and noise are thought of in them.
  std::optional<double> reference = declared[job.frame.height];
  for (const std::optional<double>& length : declared) reference = reference ? reference : length;
  job.scan.units = asked;
  if (!reference) return {1, 1, 1};
  const auto factors = [&](Unit unit) {
    Point result;
    for (std::size_t k = 0; k < 3; ++k) {
      const double factor = declared[k].value_or(*reference) / millimetres(unit);
      result[k] = std::abs(factor - 1) < 1e-5 ? 1 : factor;
    }
    return result;
  };
  const Unit own = nearest_unit(*reference);
  const Point to_own = factors(own);
  const bool as_written = to_own == Point{1, 1, 1};
  const Unit unit = asked.value_or(own);
  job.scan.units = unit;
  if (as_written && unit != own) {
    job.warn(fmt::format("the file says {}, but its numbers were taken as {}, as --units asks",
                         symbol(own), symbol(unit)));
  } else if (as_written && std::abs(*reference / millimetres(own) - 1) > 1e-9) {
    job.note("US survey feet were taken as feet, which are 2 parts in a million shorter.");
  } else if (!as_written) {
    job.note(fmt::format("All coordinates were converted to {}.", symbol(unit)));
  }
  return as_written ? to_own : factors(unit);
}

}  // namespace

void settle(Job& job) {
  Frame& frame = job.frame;
  const Box box = settle_holes(job);
  const bool respaced = respace(job);
  if (respaced) {
    frame.degrees = false;
    if (!frame.millimetres[2]) frame.millimetres[2] = frame.millimetres[0];
    frame.millimetres[0] = frame.millimetres[1] = std::nullopt;
  } else if (frame.degrees && !can_be_degrees(box)) {
    job.warn(
        fmt::format("the file declares longitude and latitude, but x from {:.9g} to {:.9g} and y "
                    "from {:.9g} to {:.9g} cannot be degrees; they were taken as lengths (--units)",
                    box.min.x, box.max.x, box.min.y, box.max.y));
    frame.degrees = false;
    frame.millimetres[0] = frame.millimetres[1] = std::nullopt;
  } else if (!frame.degrees && !frame.millimetres[0] && !frame.unspaced) {
    warn_of_undeclared_degrees(job, box);
  }

  Point origin, scale{1, 1, 1};
  if (frame.degrees) {
    const Unit unit = job.options.units.value_or(nearest_unit(frame.millimetres[2].value_or(1000)));
    const double length = millimetres(unit);
    const auto [east, north] = metres_per_degree(box.center().y);
    job.scan.units = unit;
    origin = {box.min.x, box.min.y, 0};
    scale = {1000 * east / length, 1000 * north / length,
             job.options.units ? 1 : frame.millimetres[2].value_or(length) / length};
    job.note(fmt::format(
        "Degrees were turned into {} east and north of longitude {:.9g}, latitude {:.9g}.",
        symbol(unit), origin.x, origin.y));
    if (box.max.y - box.min.y > 5) {
      job.warn(
          "the scan spans more than 5 degrees of latitude, so a flat map distorts it; east-west "
          "distances are true in the middle only");
    }
  } else {
    scale = settle_unit(job);
  }
  if (scale != Point{1, 1, 1} && !job.scan.file_bounds) job.scan.file_bounds = box;
  if (job.options.spacing_unit && !job.options.spacing.empty() && (respaced || frame.unspaced)) {
    scale.x =
        millimetres(*job.options.spacing_unit) / millimetres(job.scan.units.value_or(Unit::mm));
    if (respaced) scale.y = scale.x;
  }
  scale[frame.height] *= job.options.z_scale;
  rescale(job.scan, origin, scale);
}

}  // namespace splinecast::reading
