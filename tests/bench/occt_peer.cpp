// The peer: fits a grid with OpenCASCADE's own approximation, writes STEP, and prints the poles.
//   occt_peer POINTS ROWS COLUMNS TOLERANCE OUT.step
// POINTS holds x y z as raw doubles, row by row.
#include <fstream>
#include <iostream>
#include <string>

#include <BRepBuilderAPI_MakeFace.hxx>
#include <GeomAPI_PointsToBSplineSurface.hxx>
#include <Geom_BSplineSurface.hxx>
#include <NCollection_Array2.hxx>
#include <STEPControl_Writer.hxx>
#include <TopoDS_Face.hxx>

int main(int argc, char** argv) try {
  if (argc != 6) return 2;
  std::ifstream input(argv[1], std::ios::binary);
  const int rows = std::stoi(argv[2]), columns = std::stoi(argv[3]);
  NCollection_Array2<gp_Pnt> points(1, rows, 1, columns);
  for (int i = 1; i <= rows; ++i) {
    for (int j = 1; j <= columns; ++j) {
      double xyz[3];
      if (!input.read(reinterpret_cast<char*>(xyz), sizeof xyz)) return 1;
      points(i, j) = gp_Pnt(xyz[0], xyz[1], xyz[2]);
    }
  }
  const Handle(Geom_BSplineSurface) surface =
      GeomAPI_PointsToBSplineSurface(points, Approx_IsoParametric, 3, 3, GeomAbs_C2,
                                     std::stod(argv[4]))
          .Surface();
  STEPControl_Writer writer;
  writer.Transfer(BRepBuilderAPI_MakeFace(surface, 1e-7).Face(), STEPControl_AsIs);
  if (writer.Write(argv[5]) != IFSelect_RetDone) return 1;
  std::cout << surface->NbUPoles() * surface->NbVPoles() << '\n';
} catch (...) {
  std::cerr << "occt_peer failed\n";
  return 1;
}
