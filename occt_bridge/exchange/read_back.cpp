#include "exchange/read_back.hpp"

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <limits>
#include <memory>
#include <ostream>
#include <sstream>

#include <BRepCheck_Analyzer.hxx>

#include <splinecast/option_name.hpp>

#include "layout/patch.hpp"

namespace splinecast::occt {
namespace {

/// In rising order of use.
enum class Opened { in_part, invalid, valid, unchecked };

double largest_coordinate(const Box& box) {
  double largest = 0;
  for (std::size_t c = 0; c < 3; ++c) largest = std::max({largest, -box.min[c], box.max[c]});
  return largest;
}

/// Whether two ways to evaluate one point can differ by the kernel's resolution, as they do from
/// 28 km. `box` is in millimetres.
bool is_far(const Box& box) {
  constexpr double kRoundingSteps = 16;
  return kRoundingSteps * std::numeric_limits<double>::epsilon() * largest_coordinate(box) >
         kKernelResolution;
}

std::size_t count_loops(const CadModel& model) {
  std::size_t loops = 0;
  for (const Body& body : model.data().bodies) {
    for (const TopoDS_Face& face : faces_of(body.shape))
      loops += subshapes(face, TopAbs_WIRE).size();
  }
  return loops;
}

Opened open_text(const std::string& text, const CadModel& model, const Progress& progress) {
  // The translators read by name. This file has none of its own, so nothing can leave it behind.
  const auto close = [](std::FILE* file) { std::fclose(file); };
  const std::unique_ptr<std::FILE, decltype(close)> file(std::tmpfile(), close);
  if (!file || std::fwrite(text.data(), 1, text.size(), file.get()) != text.size() ||
      std::fseek(file.get(), 0, SEEK_SET) != 0) {
    return Opened::unchecked;
  }
  const std::filesystem::path path = "/dev/fd/" + std::to_string(fileno(file.get()));
  if (!cad_format_by_content(path)) return Opened::unchecked;
  try {
    const CadModel back = read_cad(path, progress);
    const ShapeCounts sent = count_shapes(model), found = count_shapes(back);
    if (found.solids != sent.solids || found.faces < sent.faces || found.curves < sent.curves ||
        count_loops(back) < count_loops(model)) {
      return Opened::in_part;
    }
    const auto is_valid = [](const Body& body) { return BRepCheck_Analyzer(body.shape).IsValid(); };
    return std::ranges::all_of(back.data().bodies, is_valid) ? Opened::valid : Opened::invalid;
  } catch (const FileError&) {
    return Opened::in_part;
  }
}

struct Attempt {
  std::string text;
  Opened opened = Opened::in_part;
};

/// OpenCASCADE's STEP reader evaluates the ends of each edge that has a pcurve in two ways, and
/// drops the whole body if they differ. Without pcurves it projects the edges instead.
Attempt best_attempt(const CadModel& model, CadFormat format, bool far, const ModelPrinter& print,
                     const Progress& progress) {
  Attempt best;
  for (const Pcurves pcurves : {Pcurves::omitted, Pcurves::written}) {
    if (pcurves == Pcurves::omitted && !(far && format == CadFormat::step)) continue;
    std::ostringstream out;
    print(out, model, pcurves);
    Attempt attempt{std::move(out).str()};
    attempt.opened = open_text(attempt.text, model, progress);
    if (best.text.empty() || attempt.opened > best.opened) best = std::move(attempt);
    if (best.opened >= Opened::valid) break;
  }
  return best;
}

/// The options that bring a model, whose box is in millimetres, to where the kernel resolves it.
std::string cure_for(const Box& box) {
  const Box centred{box.min - box.center(), box.max - box.center()};
  const bool tiny = box.diagonal() < kSmallestModel;
  if (!tiny && !is_far(centred)) return option_name("recenter");
  const std::string scale = option_name("scale", tiny ? "N:1" : "1:N");
  return largest_coordinate(box) > box.diagonal() ? option_name("recenter") + " and " + scale
                                                  : scale;
}

}  // namespace

void print_checked(std::ostream& out, const CadModel& model, CadFormat format,
                   const ModelPrinter& print, std::vector<std::string>& warnings,
                   const Progress& progress) {
  const double unit = millimetres(model.units());
  const Box own = bounds(model), box{unit * own.min, unit * own.max};
  const bool far = is_far(box);
  if (!far && box.diagonal() >= kSmallestModel) return print(out, model, Pcurves::written);
  const auto refusal = [&] {
    return DataError(std::string("the model is too ") +
                     (box.diagonal() < kSmallestModel ? "small" : "far from the origin") +
                     " for a file that opens as a valid shape: use " + cure_for(box));
  };
  // A shape that is all within a few tolerances of one point passes any check, and means nothing.
  constexpr double kFewestSteps = 10;
  if (box.diagonal() < kFewestSteps * kKernelResolution) throw refusal();
  const Progress checking = [&](std::string_view, double done) {
    return !progress || progress("checking", done);
  };
  const Attempt attempt = best_attempt(model, format, far, print, checking);
  if (attempt.opened == Opened::unchecked) {
    warnings.emplace_back("there is no room for a temporary file, so the output was not read back");
  } else if (attempt.opened != Opened::valid) {
    const CadModel cured = place(model, -own.center(), kOrdinarySize / box.diagonal(), Unit::mm);
    if (attempt.opened == Opened::in_part ||
        best_attempt(cured, format, false, print, checking).opened == Opened::valid) {
      throw refusal();
    }
    warnings.emplace_back(
        "the file opens, but OpenCASCADE finds its shape invalid at any place and size");
  }
  out << attempt.text;
}

}  // namespace splinecast::occt
