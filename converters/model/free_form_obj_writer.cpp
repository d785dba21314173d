#include <algorithm>
#include <cstddef>
#include <string>

#include <splinecast/error.hpp>

#include "io/exact_number.hpp"
#include "io/strings.hpp"
#include "model/free_form_obj.hpp"

namespace splinecast {
namespace {

class FreeFormWriter {
 public:
  explicit FreeFormWriter(std::ostream& out) : out_(out) {}

  void write(const Item& item) {
    if (item.spline.dimension() > 2)
      throw DataError("OBJ cannot hold a volume; write .json or .step");
    out_ << '\n';
    if (!item.name.empty()) out_ << "o " << one_line(item.name) << '\n';
    std::size_t trim_curve = trim_curves_;
    for (const Loop& loop : item.trim) {
      for (const Spline& curve : loop) {
        open_element(curve, true);
        out_ << "end\n";
        ++trim_curves_;
      }
    }
    open_element(item.spline, false);
    for (const Loop& loop : item.trim) {
      out_ << (&loop == item.trim.data() ? "trim" : "hole");
      for (const Spline& curve : loop) {
        domain(curve.axes[0]);
        index(++trim_curve);
      }
      out_ << '\n';
    }
    out_ << "end\n";
  }

 private:
  /// A line end would end the statement, and a last backslash would continue it.
  static std::string one_line(std::string name) {
    std::ranges::replace_if(
        name, [](unsigned char c) { return c < ' '; }, ' ');
    name = std::string(io::trim(name));
    if (name.ends_with('\\')) name.back() = '/';
    return name;
  }

  void number(double value) {
    out_ << ' ';
    io::write_exact(out_, value);
  }

  void index(std::size_t value) { out_ << ' ' << std::to_string(value); }

  void domain(const Axis& axis) {
    number(axis.start());
    number(axis.end());
  }

  void open_element(const Spline& spline, bool in_parameter_plane) {
    for (std::size_t i = 0; i < spline.poles.size(); ++i) {
      out_ << (in_parameter_plane ? "vp" : "v");
      for (std::size_t c = 0; c < (in_parameter_plane ? 2 : 3); ++c) number(spline.poles[i][c]);
      if (spline.rational()) number(spline.weights[i]);
      out_ << '\n';
    }
    out_ << (spline.rational() ? "cstype rat bspline\ndeg" : "cstype bspline\ndeg");
    for (const Axis& axis : spline.axes) index(axis.degree);
    if (in_parameter_plane) {
      out_ << "\ncurv2";
    } else {
      out_ << (spline.dimension() == 1 ? "\ncurv" : "\nsurf");
      for (const Axis& axis : spline.axes) domain(axis);
    }
    // In OBJ, u runs fastest.
    std::size_t& before = in_parameter_plane ? plane_vertices_ : vertices_;
    const std::size_t rows = spline.axes[0].size(), columns = spline.poles.size() / rows;
    for (std::size_t j = 0; j < columns; ++j) {
      for (std::size_t i = 0; i < rows; ++i) index(before + 1 + i * columns + j);
    }
    before += spline.poles.size();
    for (std::size_t a = 0; a < spline.dimension(); ++a) {
      out_ << (a == 0 ? "\nparm u" : "\nparm v");
      for (const double knot : spline.axes[a].knots) number(knot);
    }
    out_ << '\n';
  }

  std::ostream& out_;
  std::size_t vertices_ = 0, plane_vertices_ = 0, trim_curves_ = 0;
};

}  // namespace

void write_free_form_obj(std::ostream& out, const Model& model) {
  out << "# splinecast\n# units: " << symbol(model.units) << '\n';
  FreeFormWriter writer(out);
  for (const Item& item : model.items) writer.write(item);
}

}  // namespace splinecast
