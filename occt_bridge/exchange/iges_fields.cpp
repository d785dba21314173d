#include "exchange/iges_fields.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <fstream>
#include <numeric>

#include <BRepAdaptor_Surface.hxx>
#include <IGESData_BasicEditor.hxx>
#include <IGESData_IGESModel.hxx>
#include <IGESData_IGESReaderData.hxx>
#include <IGESData_ParamReader.hxx>
#include <IGESGeom_BSplineCurve.hxx>
#include <IGESGeom_BSplineSurface.hxx>
#include <IGESGeom_Line.hxx>
#include <IGESGeom_OffsetSurface.hxx>
#include <IGESGeom_RuledSurface.hxx>
#include <IGESGeom_ToolBSplineSurface.hxx>
#include <IGESGeom_TransformationMatrix.hxx>
#include <IGESGeom_TrimmedSurface.hxx>
#include <IGESSolid_Face.hxx>
#include <Interface_Check.hxx>
#include <Interface_FileParameter.hxx>
#include <Interface_ParamList.hxx>
#include <TColStd_HArray1OfReal.hxx>
#include <TColStd_HArray2OfReal.hxx>
#include <TColgp_HArray1OfXYZ.hxx>
#include <TColgp_HArray2OfXYZ.hxx>
#include <gp_GTrsf.hxx>

#include <splinecast/spline/refine.hpp>
#include <splinecast/text.hpp>

#include "exchange/entities.hpp"
#include "exchange/labels.hpp"

namespace splinecast::occt {
namespace {

/// Whether each use of a surface gives it an outer boundary, which then stands for its range.
bool is_bounded_by_its_users(const XSControl_Reader& reader,
                             const Handle(IGESGeom_BSplineSurface) & surface) {
  bool bounded = false;
  for (const auto& user : users_of<IGESData_IGESEntity>(reader, surface)) {
    const auto trimmed = Handle(IGESGeom_TrimmedSurface)::DownCast(user);
    const auto face = Handle(IGESSolid_Face)::DownCast(user);
    if ((trimmed && !trimmed->HasOuterContour()) || (face && !face->HasOuterLoop()) ||
        user->IsKind(STANDARD_TYPE(IGESGeom_OffsetSurface))) {
      return false;
    }
    constexpr int kBoundedSurface = 143;
    bounded = bounded || trimmed || face || user->TypeNumber() == kBoundedSurface;
  }
  return bounded;
}

Spline spline_of(const IGESGeom_BSplineSurface& entity) {
  Spline surface{{Axis{entity.DegreeU(), {}}, Axis{entity.DegreeV(), {}}}, {}};
  for (int i = -entity.DegreeU(); i <= entity.NbPolesU(); ++i)
    surface.axes[0].knots.push_back(entity.KnotU(i));
  for (int j = -entity.DegreeV(); j <= entity.NbPolesV(); ++j)
    surface.axes[1].knots.push_back(entity.KnotV(j));
  for (int i = 0; i < entity.NbPolesU(); ++i) {
    for (int j = 0; j < entity.NbPolesV(); ++j) {
      surface.poles.push_back(to_point(entity.Pole(i, j)));
      if (!entity.IsPolynomial()) surface.weights.push_back(entity.Weight(i, j));
    }
  }
  validate(surface);
  return surface;
}

void assign_spline(IGESGeom_BSplineSurface& entity, const Spline& surface) {
  const Axis &u = surface.axes[0], &v = surface.axes[1];
  const int rows = static_cast<int>(u.size()), columns = static_cast<int>(v.size());
  const auto knots_of = [](const Axis& axis) {
    Handle(TColStd_HArray1OfReal) knots =
        new TColStd_HArray1OfReal(-axis.degree, static_cast<int>(axis.size()));
    std::copy(axis.knots.begin(), axis.knots.end(), knots->begin());
    return knots;
  };
  const Handle(TColStd_HArray2OfReal) weights =
      new TColStd_HArray2OfReal(0, rows - 1, 0, columns - 1);
  const Handle(TColgp_HArray2OfXYZ) poles = new TColgp_HArray2OfXYZ(0, rows - 1, 0, columns - 1);
  for (int i = 0; i < rows; ++i) {
    for (int j = 0; j < columns; ++j) {
      poles->SetValue(i, j, to_pnt(surface.poles[i * columns + j]).XYZ());
      weights->SetValue(i, j, surface.rational() ? surface.weights[i * columns + j] : 1);
    }
  }
  entity.Init(rows - 1, columns - 1, u.degree, v.degree, false, false, !surface.rational(), false,
              false, knots_of(u), knots_of(v), weights, poles, u.start(), u.end(), v.start(),
              v.end());
}

/// Whether this OpenCASCADE takes a surface's range, U0 U1 V0 V1, for U0 V0 U1 V1. All up to 8.0
/// do.
bool misorders_ranges() {
  const std::vector<const char*> fields{
      "128", "1", "1", "1", "1", "0", "0", "1", "0", "0",  // type, sizes, degrees and flags
      "0",   "0", "1", "1", "0", "0", "1", "1", "1", "1", "1", "1",  // knots and weights
      "0",   "0", "0", "1", "0", "0", "0", "1", "0", "1", "1", "0",  // poles
      "0",   "1", "0", "1"};
  const Handle(Interface_ParamList) list = new Interface_ParamList;
  for (int i = 0; i < std::ssize(fields); ++i) {
    Interface_FileParameter field;
    field.Init(fields[i], Interface_ParamInteger);
    list->SetValue(i + 1, field);
  }
  IGESData_ParamReader parameters(list, new Interface_Check);
  const Handle(IGESGeom_BSplineSurface) square = new IGESGeom_BSplineSurface;
  IGESGeom_ToolBSplineSurface().ReadOwnParams(square, {}, parameters);
  return square->UMax() == 0;
}

/// As a share of a domain: writers print a range with as few as six digits.
constexpr double kRangeRounding = 1e-5;

/// Returns false, and leaves the surface whole, if its range holds none of it.
bool cut_to_range(IGESGeom_BSplineSurface& entity) {
  static const bool misordered = misorders_ranges();
  const Box domain{{entity.KnotU(0), entity.KnotV(0)},
                   {entity.KnotU(entity.NbPolesU()), entity.KnotV(entity.NbPolesV())}};
  Box range{{entity.UMin(), entity.VMin()}, {entity.UMax(), entity.VMax()}};
  if (misordered) std::swap(range.max.x, range.min.y);
  for (std::size_t a = 0; a < 2; ++a) {
    const double slack = kRangeRounding * (domain.max[a] - domain.min[a]);
    if (range.min[a] <= domain.min[a] + slack) range.min[a] = domain.min[a];
    if (range.max[a] >= domain.max[a] - slack) range.max[a] = domain.max[a];
    if (!(range.min[a] < range.max[a])) return false;
  }
  if (range.min == domain.min && range.max == domain.max) return true;
  Spline surface = spline_of(entity);
  for (std::size_t a = 0; a < 2; ++a) surface = segment(surface, a, range.min[a], range.max[a]);
  assign_spline(entity, surface);
  return true;
}

/// The indicator is the normal, at the middle of the base's parameters, along which a distance is
/// positive. The translator takes du × dv for it.
void follow_offset_indicator(IGESControl_Reader& reader, IGESGeom_OffsetSurface& offset) {
  // These have no middle, or one that depends on their bounding curves.
  constexpr std::array kUnboundedTypes{192, 194, 196, 198};
  const Handle(IGESData_IGESEntity) base = offset.Surface();
  if (base.IsNull() || std::ranges::count(kUnboundedTypes, base->TypeNumber()) > 0) return;
  reader.TransferEntity(base);
  const std::vector<TopoDS_Face> faces = faces_of(shape_of(reader, base));
  if (faces.empty()) return;
  const BRepAdaptor_Surface surface(faces.front());
  gp_Pnt point;
  gp_Vec du, dv;
  surface.D1(std::midpoint(surface.FirstUParameter(), surface.LastUParameter()),
             std::midpoint(surface.FirstVParameter(), surface.LastVParameter()), point, du, dv);
  if (du.Crossed(dv).Dot(offset.OffsetIndicator()) >= 0) return;
  offset.Init(offset.OffsetIndicator().Reversed().XYZ(), -offset.Distance(), base);
}

/// The translator cuts a curve to its range, unless that leaves the knots.
void clamp_range(IGESGeom_BSplineCurve& curve) {
  const int count = curve.NbPoles(), degree = curve.Degree();
  const double start = std::max(curve.UMin(), curve.Knot(0)),
               end = std::min(curve.UMax(), curve.Knot(count));
  if (!(start < end) || (start == curve.UMin() && end == curve.UMax())) return;
  const Handle(TColStd_HArray1OfReal) knots = new TColStd_HArray1OfReal(-degree, count);
  const Handle(TColStd_HArray1OfReal) weights = new TColStd_HArray1OfReal(0, count - 1);
  const Handle(TColgp_HArray1OfXYZ) poles = new TColgp_HArray1OfXYZ(0, count - 1);
  for (int i = -degree; i <= count; ++i) knots->SetValue(i, curve.Knot(i));
  for (int i = 0; i < count; ++i) {
    weights->SetValue(i, curve.Weight(i));
    poles->SetValue(i, curve.Pole(i).XYZ());
  }
  curve.Init(count - 1, degree, curve.IsPlanar(), curve.IsClosed(), curve.IsPolynomial(true),
             curve.IsPeriodic(), knots, weights, poles, start, end, curve.Normal());
}

/// A matrix may have a matrix of its own, which acts after it. The translator looks at the first.
void compose_matrices(const Handle(IGESData_IGESModel) & file) {
  const auto matrices = entities_of<IGESGeom_TransformationMatrix>(file);
  for (const auto& matrix : matrices) {
    if (!matrix->HasTransf()) continue;
    gp_GTrsf whole = matrix->Value();
    std::size_t steps = 0;
    for (auto next = matrix->Transf(); next; next = next->Transf()) {
      if (++steps > matrices.size())
        throw DataError(iges_label(*file, matrix) + " is a matrix that acts on itself");
      whole.PreMultiply(next->Value());
    }
    const Handle(TColStd_HArray2OfReal) rows = new TColStd_HArray2OfReal(1, 3, 1, 4);
    for (int i = 1; i <= 3; ++i) {
      for (int j = 1; j <= 4; ++j) rows->SetValue(i, j, whole(i, j));
    }
    matrix->Init(rows);
    matrix->InitTransf({});
  }
}

/// OpenCASCADE forgets a line's form, which tells a ray or an unbounded line from a segment.
void restore_line_forms(const std::filesystem::path& path, const IGESData_IGESModel& file) {
  // A record has its section's letter in column 73, and an entry's second the form in field 5.
  constexpr std::size_t kSection = 72, kFormDigit = 39;
  std::ifstream in(path, std::ios::binary);
  int records = 0;
  for (std::string record; records < 2 * file.NbEntities() && std::getline(in, record);) {
    if (record.size() <= kSection || record[kSection] != 'D' || ++records % 2 == 1) continue;
    if (const auto line = Handle(IGESGeom_Line)::DownCast(file.Entity(records / 2))) {
      line->SetInfinite(record[kFormDigit] - '0');
    }
  }
}

bool is_parametrised_by_length(const Handle(IGESData_IGESEntity) & curve) {
  constexpr int kArc = 100, kLine = 110, kPoint = 116;
  return curve.IsNull() || curve->TypeNumber() == kArc || curve->TypeNumber() == kLine ||
         curve->TypeNumber() == kPoint;
}

}  // namespace

std::string iges_label(const IGESData_IGESModel& file, const Handle(IGESData_IGESEntity) & entity) {
  return "entity D" + std::to_string(file.DNum(entity)) + " (type " +
         std::to_string(entity->TypeNumber()) + ")";
}

double iges_length_factor(const IGESData_IGESModel& file, std::vector<std::string>& warnings) {
  const IGESData_GlobalSection& global = file.GlobalSection();
  const std::string unit = global.UnitName() ? to_utf8(global.UnitName()->ToCString()) : "";
  const std::optional<Unit> named = parse_unit(unit);
  const int flag = global.UnitFlag();
  const double flagged = IGESData_BasicEditor::UnitFlagValue(flag);
  // This flag leaves the unit to its name. The translator replaces it where it knows the name, and
  // otherwise takes millimetres.
  constexpr int kNamedUnit = 3;
  double factor = 1;
  if (flag == kNamedUnit && named) {
    factor = millimetres(*named);
  } else if (flag == kNamedUnit || flagged == 0) {
    throw DataError("global parameters 14 and 15 (" + std::to_string(flag) + ", \"" + unit +
                    "\") name no known unit");
  } else if (named && millimetres(*named) != flagged) {
    warnings.push_back("the unit's flag says " +
                       std::string(IGESData_BasicEditor::UnitFlagName(flag)) +
                       " and its name says " + unit + "; the flag is followed");
  }
  // Zero is what an empty field reads as.
  const double scale = global.Scale() == 0 ? 1 : global.Scale();
  if (!(scale > 0 && std::isnormal(scale) && std::isnormal(factor / scale))) {
    throw DataError("the model scale (global parameter 13) is not a positive number");
  }
  return factor / scale;
}

void restate_iges_entities(IGESControl_Reader& reader, const std::filesystem::path& path,
                           std::vector<std::string>& warnings) {
  const Handle(IGESData_IGESModel) file = reader.IGESModel();
  compose_matrices(file);
  restore_line_forms(path, *file);
  for (const auto& curve : entities_of<IGESGeom_BSplineCurve>(file)) {
    if (!file->IsErrorEntity(file->Number(curve))) clamp_range(*curve);
  }
  std::vector<std::string> rangeless, ruled;
  for (const auto& surface : entities_of<IGESGeom_BSplineSurface>(file)) {
    if (file->IsErrorEntity(file->Number(surface)) || is_bounded_by_its_users(reader, surface))
      continue;
    try {
      if (!cut_to_range(*surface)) rangeless.push_back(iges_label(*file, surface));
    } catch (const DataError& error) {
      throw DataError(iges_label(*file, surface) + " is damaged: " + error.what());
    }
  }
  for (const auto& offset : entities_of<IGESGeom_OffsetSurface>(file)) {
    follow_offset_indicator(reader, *offset);
  }
  for (const auto& surface : entities_of<IGESGeom_RuledSurface>(file)) {
    if (!surface->IsRuledByParameter() && !(is_parametrised_by_length(surface->FirstCurve()) &&
                                            is_parametrised_by_length(surface->SecondCurve()))) {
      ruled.push_back(iges_label(*file, surface));
    }
  }
  warn_of(rangeless, "an empty parameter range is ignored", warnings);
  warn_of(
      ruled,
      "rulings by arc length (form 0) are read as rulings by parameter, so the shape may be off",
      warnings);
}

}  // namespace splinecast::occt
