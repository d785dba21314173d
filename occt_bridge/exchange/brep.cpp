#include <fstream>
#include <iostream>
#include <locale>
#include <sstream>

#include <BRepCheck_Analyzer.hxx>
#include <BRepTools.hxx>
#include <BRep_Builder.hxx>
#include <BRep_Tool.hxx>

#include "exchange/faults.hpp"
#include "exchange/formats.hpp"
#include "exchange/labels.hpp"

namespace splinecast::occt {
namespace {

/// OpenCASCADE's BREP reader complains straight to std::cout.
class MutedCout {
 public:
  MutedCout() : previous_(std::cout.rdbuf(&sink_)) {}
  MutedCout(const MutedCout&) = delete;
  MutedCout& operator=(const MutedCout&) = delete;
  ~MutedCout() { std::cout.rdbuf(previous_); }

 private:
  std::stringbuf sink_;
  std::streambuf* previous_;
};

}  // namespace

void write_brep(std::ostream& out, const CadModel& model) {
  const CadModel in_millimetres = place(model, {}, 1, Unit::mm);
  std::vector<TopoDS_Shape> shapes;
  for (const Body& body : in_millimetres.data().bodies) shapes.push_back(body.shape);
  out << "DBRep_DrawableShape\n";
  BRepTools::Write(gather(shapes), out, false, false, TopTools_FormatVersion_VERSION_1);
  out << '\n';
}

CadModel::Data read_brep(const std::filesystem::path& path) {
  std::ifstream in(path, std::ios::binary);
  in.imbue(std::locale::classic());
  TopoDS_Shape shape;
  try {
    const MutedCout muted;
    // The reader does not look at the stream's state, and would go on with garbage.
    in.exceptions(std::ios::failbit | std::ios::badbit);
    // A fault must not jump past `muted`.
    with_faults_as_exceptions([&] { BRepTools::Read(shape, in, BRep_Builder()); });
  } catch (const std::ios::failure&) {
    shape.Nullify();
  }
  if (shape.IsNull()) throw DataError("the BREP file is damaged or cut short");
  for (const TopoDS_Face& face : faces_of(shape)) {
    TopLoc_Location location;
    if (BRep_Tool::Surface(face, location).IsNull()) {
      throw DataError(
          "a face is a triangulation without a surface, which cannot be read: export STL");
    }
  }
  CadModel::Data data;
  data.bodies = bodies_of(shape, {}, {}, data.warnings);
  // The format's lists have no counts, so a lost line shows only in the topology.
  if (!BRepCheck_Analyzer(shape, /*GeomControls=*/false).IsValid()) {
    data.warnings.emplace_back("the shape is not valid, so geometry may be missing or wrong");
  }
  return data;
}

}  // namespace splinecast::occt
