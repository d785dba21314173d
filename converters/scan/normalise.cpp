#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include <splinecast/option_name.hpp>

#include "geo/crs.hpp"
#include "scan/job.hpp"

namespace splinecast::reading {
namespace {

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

/// Returns whether the scan has a lattice that the user's spacing has replaced.
bool respace(Job& job) {
  const std::vector<double>& spacing = job.options.spacing;
  if (spacing.empty()) {
    if (job.frame.unspaced)
      job.note("The file gives no spacing, so cells are 1 apart (see " + option_name("spacing") +
               ").");
    return false;
  }
  if (!job.scan.patches[0].lattice) {
    if (!job.frame.unspaced)
      job.warn(option_name("spacing") + " was ignored: the points have their own x and y");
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

void swap_x_and_y(Scan& scan) {
  for (Samples& patch : scan.patches) {
    if (patch.lattice) {
      patch.lattice->x_axis = 1 - patch.lattice->x_axis;
      continue;
    }
    for (std::size_t i = 0; i < patch.size(); ++i)
      std::swap(patch.values.cell(i)[0], patch.values.cell(i)[1]);
  }
}

Box in_degrees(const Box& box, double unit) { return {unit * box.min, unit * box.max}; }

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
    const auto [east, north] = metres_per_degree({}, box.center().y);
    const std::string spacing =
        fmt::format("{:.6g}x{:.6g}", east * size.x / static_cast<double>(patch.values.shape[1] - 1),
                    north * size.y / static_cast<double>(patch.values.shape[0] - 1));
    remedy = "give " + option_name("spacing", spacing) + " " + option_name("units", "m");
  }
  job.warn(
      "x and y look like degrees, but the file does not say so, and they were left as they "
      "are; if they are degrees, " +
      remedy);
}

/// The feet of the world's surveys differ by less than this share.
constexpr double kSameName = 1e-5;

/// The unit of this length's name, or else the next smaller.
Unit nearest_unit(double length) {
  for (const Unit unit : {Unit::ft, Unit::in}) {
    if (std::abs(length / millimetres(unit) - 1) < kSameName) return unit;
  }
  for (const Unit unit : {Unit::m, Unit::cm, Unit::mm, Unit::um}) {
    if (length > 0.999 * millimetres(unit)) return unit;
  }
  return Unit::nm;
}

/// Sets the scan's unit, and returns what each coordinate must be multiplied by to be in it.
Point unify_lengths(Job& job) {
  const auto& declared = job.frame.millimetres;
  const std::optional<Unit>& asked = job.options.units;
  // The heights keep their numbers, because tolerances and noise are thought of in them.
  std::optional<double> reference = declared[job.frame.height];
  for (const std::optional<double>& length : declared) reference = reference ? reference : length;
  job.scan.units = asked;
  if (!reference) return {1, 1, 1};
  const Unit own = nearest_unit(*reference), unit = asked.value_or(own);
  job.scan.units = unit;
  Point factors;
  bool one_name = true;
  for (std::size_t k = 0; k < 3; ++k) {
    const double length = declared[k].value_or(*reference);
    factors[k] = same_length(length, millimetres(unit)) ? 1 : length / millimetres(unit);
    one_name = one_name && std::abs(length / millimetres(own) - 1) < kSameName;
  }
  if (factors == Point{1, 1, 1}) return factors;
  if (one_name && asked) {
    job.warn(fmt::format("the file says {}{}, but its numbers were taken as {}, as {} asks",
                         unit == own ? "survey " : "", symbol(own), symbol(unit),
                         option_name("units")));
    return {1, 1, 1};
  }
  job.note(
      one_name && own == Unit::ft
          ? fmt::format("Survey feet were converted to international feet ({} keeps the numbers).",
                        option_name("units", "ft"))
          : fmt::format("All coordinates were converted to {}.", symbol(unit)));
  return factors;
}

/// Sets the scan's unit, and returns the factors that lay angles flat at the middle latitude.
Point flatten_angles(Job& job, const Box& box, const Point& origin, double degrees) {
  const Frame& frame = job.frame;
  const Unit unit = job.options.units.value_or(nearest_unit(frame.millimetres[2].value_or(1000)));
  const double length = millimetres(unit);
  const auto [east, north] = metres_per_degree(frame.ellipsoid, degrees * box.center().y);
  job.scan.units = unit;
  job.note(fmt::format(
      "Degrees were turned into {} east and north of longitude {:.9g}, latitude {:.9g}.",
      symbol(unit), degrees * origin.x, degrees * origin.y));
  if (degrees * (box.max.y - box.min.y) > 5) {
    job.warn(
        "the scan spans more than 5 degrees of latitude, so a flat map distorts it; east-west "
        "distances are true in the middle only");
  }
  return {1000 * degrees * east / length, 1000 * degrees * north / length,
          job.options.units ? 1 : frame.millimetres[2].value_or(length) / length};
}

/// Drops what the file says of x and y where the user or the numbers contradict it.
void check_plane(Job& job, const Box& box, bool respaced) {
  Frame& frame = job.frame;
  const bool mislabelled = frame.degrees && !can_be_degrees(in_degrees(box, *frame.degrees));
  if (respaced) {
    if (!frame.millimetres[2]) frame.millimetres[2] = frame.millimetres[0];
  } else if (mislabelled) {
    job.warn(
        fmt::format("the file declares longitude and latitude, but x from {:.9g} to {:.9g} and y "
                    "from {:.9g} to {:.9g} cannot be degrees; they were taken as lengths ({})",
                    box.min.x, box.max.x, box.min.y, box.max.y, option_name("units")));
  } else {
    if (!frame.degrees && !frame.millimetres[0] && !frame.unspaced)
      warn_of_undeclared_degrees(job, box);
    return report_map_scale(job, box);
  }
  frame.degrees = frame.millimetres[0] = frame.millimetres[1] = std::nullopt;
  frame.reversed[0] = frame.reversed[1] = frame.swapped = false;
}

}  // namespace

void normalise(Job& job) {
  const Frame& frame = job.frame;
  const Box box = mark_holes(job);
  const bool respaced = respace(job);
  check_plane(job, box, respaced);

  Point origin;
  if (frame.degrees) origin = {frame.reversed[0] ? box.max.x : box.min.x, box.min.y, 0};
  Point scale =
      frame.degrees ? flatten_angles(job, box, origin, *frame.degrees) : unify_lengths(job);
  for (std::size_t k = 0; k < 3; ++k) scale[k] *= frame.reversed[k] ? -1 : 1;
  if (frame.reversed[0] || frame.reversed[1] || frame.swapped)
    job.note("The file's axes were turned so that x runs east and y north.");
  if (frame.reversed[2]) job.note("The file's depths were turned into heights.");
  if ((scale != Point{1, 1, 1} || frame.swapped) && !job.scan.file_bounds)
    job.scan.file_bounds = box;
  if (job.options.spacing_unit && !job.options.spacing.empty() && (respaced || frame.unspaced)) {
    scale.x =
        millimetres(*job.options.spacing_unit) / millimetres(job.scan.units.value_or(Unit::mm));
    if (respaced) scale.y = scale.x;
  }
  scale[frame.height] *= job.options.z_scale;
  rescale(job.scan, origin, scale);
  if (frame.swapped) swap_x_and_y(job.scan);
}

}  // namespace splinecast::reading
