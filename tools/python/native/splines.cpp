#include <splinecast/parallel.hpp>
#include <splinecast/spline/evaluate.hpp>
#include <splinecast/spline/height_field.hpp>
#include <splinecast/spline/model.hpp>
#include <splinecast/spline/project.hpp>

#include "calls.hpp"

namespace splinecast::python {
namespace {

/// A row of up to three numbers, filled up with zeros.
Parameter row_of(const Doubles& rows, std::size_t k) {
  Parameter row{};
  const std::size_t width = rows.shape(1);
  std::copy_n(rows.data() + k * width, std::min(width, row.size()), row.begin());
  return row;
}

/// Has `visit(row, out)` write `width` numbers for each finite row, and gives NaN for the others.
Doubles map_rows(const Doubles& rows, std::size_t width,
                 const std::function<void(const Parameter&, double*)>& visit) {
  constexpr std::size_t kChunk = 1024;
  const std::size_t count = rows.shape(0);
  Doubles found({count, width});
  double* out = found.mutable_data();
  run_unlocked([&](const Progress& listener) {
    parallel_for(count, kChunk, listener, "evaluating", [&](std::size_t begin, std::size_t end) {
      for (std::size_t k = begin; k < end; ++k) {
        const Parameter row = row_of(rows, k);
        std::fill_n(out + k * width, width, NAN);
        if (is_finite({row[0], row[1], row[2]})) visit(row, out + k * width);
      }
    });
  });
  return found;
}

Doubles derivatives_at(const Item& item, const Doubles& parameters,
                       const std::array<int, 3>& orders) {
  return map_rows(parameters, 3, [&](const Parameter& at, double* out) {
    const Point point = derivative(item.spline, at, orders);
    for (std::size_t c = 0; c < 3; ++c) out[c] = point[c];
  });
}

/// Each row is the parameters, the point and the distance.
Doubles feet_of(const Item& item, const Doubles& points) {
  const Projector projector(item.spline);
  return map_rows(points, 7, [&](const Parameter& row, double* out) {
    const Foot foot = projector.closest({row[0], row[1], row[2]}, Projector::Effort::thorough);
    std::ranges::copy(std::array{foot.at[0], foot.at[1], foot.at[2], foot.point.x, foot.point.y,
                                 foot.point.z, foot.distance},
                      out);
  });
}

Doubles heights_at(const Item& item, const Doubles& places) {
  const HeightField field(item);
  return map_rows(places, 1,
                  [&](const Parameter& row, double* out) { *out = field.height(row[0], row[1]); });
}

}  // namespace

void bind_splines(py::module_& module) {
  const auto axes = [](const Item& item) {
    py::list found;
    for (const Axis& axis : item.spline.axes)
      found.append(py::make_tuple(
          axis.degree, Doubles(py::ssize_t(axis.knots.size()), axis.knots.data()), axis.periodic));
    return found;
  };
  const auto poles = [](const Item& item) {
    std::vector<std::size_t> shape = item.spline.shape();
    shape.push_back(3);
    return Doubles(shape, &item.spline.poles.data()->x);
  };
  const auto weights = [](const Item& item) {
    return item.spline.rational()
               ? std::optional(Doubles(item.spline.shape(), item.spline.weights.data()))
               : std::nullopt;
  };
  py::class_<Item>(module, "Item")
      .def_property_readonly("name", [](const Item& item) { return message_of(item.name); })
      .def_property_readonly("trimmed", [](const Item& item) { return !item.trim.empty(); })
      .def("axes", axes)
      .def("poles", poles)
      .def("weights", weights)
      .def("derivatives", derivatives_at)
      .def("feet", feet_of)
      .def("heights", heights_at);
  py::class_<Model>(module, "Model")
      .def_readonly("items", &Model::items)
      .def_property_readonly("units", [](const Model& model) { return symbol(model.units); });
}

}  // namespace splinecast::python
