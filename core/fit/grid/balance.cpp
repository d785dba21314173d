#include "fit/grid/balance.hpp"

#include <algorithm>
#include <cmath>

#include <splinecast/parallel.hpp>

#include "fit/grid/relax_holes.hpp"

namespace splinecast::grid {
namespace {

/// The worst error at each site of an axis, of the data fitted along that axis alone.
std::vector<float> site_errors(const Sheet& sheet, std::size_t axis, const AxisSystem& system) {
  // The fill carries the other axes' errors, which must not count against this one.
  Array relaxed;
  if (!sheet.holes().empty()) {
    relaxed = sheet.values();
    relax_holes(relaxed, sheet.holes(), system, axis);
  }
  const Array& data = sheet.holes().empty() ? sheet.values() : relaxed;
  const auto run = [&](std::size_t row) {
    Run cells = sheet.run(row * sheet.row_cells(), sheet.row_cells());
    cells.data = data.cell(row * sheet.row_cells());
    return cells;
  };
  const std::size_t rows = sheet.rows(), cells = sheet.row_cells(), width = cells * data.channels;
  const std::size_t chunk = std::max<std::size_t>(32, 32768 / width);
  const Array tail = axis == 0 ? system.project(data, 0) : Array();
  std::vector<float> worst(data.shape[axis]);
  std::vector<std::vector<float>> column_worst((rows + chunk - 1) / chunk);
  parallel_for(rows, chunk, [&](std::size_t begin, std::size_t end) {
    std::vector<float> errors(cells);
    if (axis == 0) {
      std::vector<double> row(width);
      for (std::size_t i = begin; i < end; ++i) {
        row_of(system.values, i, tail, 0, width, row.data());
        worst[i] = static_cast<float>(cell_errors(run(i), row.data(), errors.data()));
      }
      return;
    }
    Array block;
    block.shape = data.shape;
    block.shape[0] = end - begin;
    block.channels = data.channels;
    block.values.assign(data.cell(begin * cells), data.cell(end * cells));
    along(block, axis, [&](Lines lines) {
      std::vector<double> poles(system.values.columns * lines.width);
      const Lines net{poles.data(), system.values.columns, lines.width, lines.width};
      multiply_transposed(system.values, {lines.data, lines.length, lines.width, lines.stride},
                          net);
      system.normal.solve(net);
      multiply(system.values, {net.data, net.length, net.width, net.stride}, lines);
    });
    std::vector<float>& own = column_worst[begin / chunk];
    own.resize(cells);
    for (std::size_t i = begin; i < end; ++i) {
      cell_errors(run(i), block.cell((i - begin) * cells), errors.data());
      for (std::size_t j = 0; j < cells; ++j) own[j] = std::max(own[j], errors[j]);
    }
  });
  const std::size_t inner = data.stride(axis);
  for (const std::vector<float>& own : column_worst) {
    for (std::size_t j = 0; j < own.size(); ++j) {
      float& site = worst[j / inner % worst.size()];
      site = std::max(site, own[j]);
    }
  }
  return worst;
}

}  // namespace

std::vector<double> span_errors(const Sheet& sheet, std::size_t axis, const AxisSystem& system,
                                const Marks& marks) {
  const std::vector<float> worst = site_errors(sheet, axis, system);
  const std::vector<std::size_t>& picks = sheet.picks(axis);
  std::vector<double> errors(marks.size() - 1);
  // The error peaks at the knots, so a site next to one counts for both of its spans.
  for (std::size_t j = 0, first = 0; j < errors.size(); ++j) {
    while (first + 1 < picks.size() && static_cast<double>(picks[first]) < marks[j] - 0.5) ++first;
    for (std::size_t i = first; i < picks.size(); ++i) {
      if (i > first && static_cast<double>(picks[i]) > marks[j + 1] + 0.5) break;
      errors[j] = std::max<double>(errors[j], worst[i]);
    }
  }
  return errors;
}

Marks level(const Ruler& ruler, const Marks& marks, const std::vector<double>& errors,
            std::size_t spans) {
  // A smooth function's error goes with the span's length to the power of the order (de Boor).
  const double worst = *std::max_element(errors.begin(), errors.end());
  std::vector<double> mass(errors.size(), 1);
  for (std::size_t j = 0; j < mass.size() && worst > 0; ++j) {
    mass[j] = std::max(0.3, std::pow(errors[j] / worst, 1.0 / (ruler.degree() + 1)));
  }
  return ruler.share(marks, mass, spans);
}

Marks rescale(const Ruler& ruler, const Marks& marks, std::size_t spans) {
  if (spans + 1 == marks.size()) return marks;
  return ruler.share(marks, std::vector<double>(marks.size() - 1, 1), spans);
}

double balance(const Sheet& sheet, std::size_t axis, Marks& marks, int rounds) {
  const Ruler& ruler = sheet.problem().rulers[axis];
  const std::vector<std::size_t>& picks = sheet.picks(axis);
  // Knots that outrun the sheet's sites would fit them too well.
  const auto covered = [&](const Marks& trial) {
    if (picks.size() == sheet.problem().sites[axis].at.size()) return true;
    for (std::size_t j = 0; j + 1 < trial.size(); ++j) {
      const auto first = std::lower_bound(picks.begin(), picks.end(), trial[j]);
      const auto inside = std::lower_bound(first, picks.end(), trial[j + 1]) - first;
      const double needed = j == 0 || j + 2 == trial.size() ? ruler.degree() : 2;
      if (static_cast<double>(inside) < std::min(needed, std::floor(trial[j + 1] - trial[j]))) {
        return false;
      }
    }
    return true;
  };
  Marks trial = marks;
  double best = 0;
  for (int round = 0;; ++round) {
    const std::vector<double> errors =
        span_errors(sheet, axis, AxisSystem(ruler.axis(trial), sheet.sites()[axis]), trial);
    const double worst = *std::max_element(errors.begin(), errors.end());
    if (round == 0 || worst < best) {
      best = worst;
      marks = trial;
    }
    if (round == rounds || errors.size() == 1) break;
    trial = level(ruler, trial, errors, errors.size());
    if (!covered(trial)) break;
  }
  return best;
}

}  // namespace splinecast::grid
