#include "layout/survey.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include <splinecast/spline/evaluate.hpp>

#include "layout/cuts.hpp"

namespace splinecast::occt {
namespace {

/// Whether the surface passes over some place twice, as a spiral ramp does.
bool overlaps_from_above(const Survey& survey, const TrimTest& face) {
  const std::size_t rows = survey.rows() - 1, columns = survey.columns() - 1;
  std::vector<Point> border;
  for (std::size_t i = 0; i < rows; ++i) border.push_back(survey.at(i, 0));
  for (std::size_t j = 0; j < columns; ++j) border.push_back(survey.at(rows, j));
  for (std::size_t i = rows; i > 0; --i) border.push_back(survey.at(i, columns));
  for (std::size_t j = columns + 1; j-- > 0;) border.push_back(survey.at(0, j));
  for (std::size_t i = 0; i < rows; i += 1 + rows / 16) {
    for (std::size_t j = 0; j < columns; j += 1 + columns / 16) {
      if (!survey.on_face(i, j, face)) continue;
      const Point p = survey.middle(i, j);
      int winding = 0;
      for (std::size_t k = 0; k + 1 < border.size(); ++k) {
        const Point a = border[k] - p, b = border[k + 1] - p;
        if ((a.y > 0) != (b.y > 0) && (cross(a, b).z > 0) == (b.y > 0)) winding += b.y > 0 ? 1 : -1;
      }
      if (std::abs(winding) > 1) return true;
    }
  }
  return false;
}

/// The least z that a compass search finds from the lowest points of a lattice on a curve or face.
double lowest_on(const Spline& spline, const TrimTest& face) {
  std::vector<std::vector<double>> at;
  const std::size_t parts = spline.poles.size() > 200000 ? 2 : 4;
  for (const Axis& axis : spline.axes) at.push_back(span_parameters(axis, parts, 64));
  const std::vector<Point> points = evaluate_grid(spline, at);
  const std::size_t columns = spline.dimension() == 2 ? at[1].size() : 1;
  const auto parameter = [&](std::size_t index) {
    return Parameter{at[0][index / columns], at.back()[index % columns]};
  };
  std::vector<std::pair<double, std::size_t>> starts;
  for (std::size_t i = 0; i < points.size(); ++i) {
    if (face.contains(parameter(i)[0], parameter(i)[1])) starts.emplace_back(points[i].z, i);
  }
  const std::size_t tried = std::min<std::size_t>(starts.size(), 32);
  std::ranges::partial_sort(starts, starts.begin() + static_cast<std::ptrdiff_t>(tried));
  double lowest = Box::kFar;
  for (auto [z, index] : std::span(starts).first(tried)) {
    Parameter here = parameter(index);
    double step = 1;
    for (int round = 0; round < 200 && step > 1e-7; ++round) {
      const double before = z;
      for (std::size_t a = 0; a < spline.dimension(); ++a) {
        for (const double way : {-step, step}) {
          Parameter next = here;
          const double spacing = (at[a].back() - at[a].front()) / static_cast<double>(at[a].size());
          next[a] = into_domain(spline.axes[a], here[a] + way * spacing);
          const double height = evaluate(spline, next).z;
          if (height >= z || !face.contains(next[0], next[1])) continue;
          z = height;
          here = next;
        }
      }
      if (z == before) step /= 4;
    }
    lowest = std::min(lowest, z);
  }
  return lowest;
}

}  // namespace

Survey::Survey(const Spline& surface, std::array<std::vector<double>, 2> at)
    : parameters(std::move(at)), points(evaluate_grid(surface, {parameters[0], parameters[1]})) {}

Survey::Survey(const Spline& surface, std::size_t parts)
    : Survey(surface, {span_parameters(surface.axes[0], parts, 64),
                       span_parameters(surface.axes[1], parts, 64)}) {}

Point Survey::middle(std::size_t i, std::size_t j) const {
  return 0.25 * (at(i, j) + at(i + 1, j) + at(i, j + 1) + at(i + 1, j + 1));
}

Point Survey::area(std::size_t i, std::size_t j) const {
  return 0.5 * cross(at(i + 1, j + 1) - at(i, j), at(i, j + 1) - at(i + 1, j));
}

bool Survey::on_face(std::size_t i, std::size_t j, const TrimTest& face) const {
  const auto& [u, v] = parameters;
  return face.contains((u[i] + u[i + 1]) / 2, (v[j] + v[j + 1]) / 2);
}

double Survey::cone_volume(const Point& apex) const {
  double sum = 0;
  for (std::size_t i = 0; i + 1 < rows(); ++i) {
    for (std::size_t j = 0; j + 1 < columns(); ++j) sum += dot(middle(i, j) - apex, area(i, j));
  }
  return sum / 3;
}

int height_field_sense(const Spline& surface, const TrimTest& face) {
  const Survey survey(surface, 1);
  const auto& [u, v] = survey.parameters;
  // The plan's area for each unit of parameter area, and the cosine of the steepest slope.
  double least = Box::kFar, most = -Box::kFar, steepest = 1;
  for (std::size_t i = 0; i + 1 < survey.rows(); ++i) {
    for (std::size_t j = 0; j + 1 < survey.columns(); ++j) {
      const Point area = survey.area(i, j);
      if (norm(area) == 0 || !survey.on_face(i, j, face)) continue;
      const double plan = area.z / ((u[i + 1] - u[i]) * (v[j + 1] - v[j]));
      least = std::min(least, plan);
      most = std::max(most, plan);
      steepest = std::min(steepest, std::abs(area.z) / norm(area));
    }
  }
  if (least > most || least * most <= 0) return 0;
  // A cliff on an even plan is terrain. A surface that turns vertical by itself is a shell.
  const bool even_plan = steepest > 1e-6 && most / least < 2 && least / most < 2;
  if ((steepest < 0.05 && !even_plan) || overlaps_from_above(survey, face)) return 0;
  return most > 0 ? 1 : -1;
}

double lowest_height(const Patch& patch) {
  std::vector<Loop> loops;
  double lowest = Box::kFar;
  for (const std::vector<Side>& sides : patch.loops) {
    Loop& loop = loops.emplace_back();
    for (const Side& side : sides) {
      loop.push_back(side.pcurve);
      lowest = std::min(lowest, lowest_on(side.curve, TrimTest({})));
    }
  }
  return std::min(lowest, lowest_on(patch.surface, TrimTest(loops)));
}

}  // namespace splinecast::occt
