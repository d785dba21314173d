#include <algorithm>
#include <array>
#include <optional>

#include <IGESBasic_Name.hxx>
#include <IGESBasic_SubfigureDef.hxx>
#include <IGESControl_Controller.hxx>
#include <IGESControl_Reader.hxx>
#include <IGESData_IGESModel.hxx>
#include <IGESGraph_Color.hxx>
#include <Interface_EntityIterator.hxx>

#include "exchange/formats.hpp"
#include "exchange/iges_fields.hpp"
#include "exchange/iges_structure.hpp"
#include "exchange/labels.hpp"
#include "exchange/session.hpp"
#include "exchange/text.hpp"

namespace splinecast::occt {
namespace {

std::string iges_string(const Handle(TCollection_HAsciiString) & text) {
  return text ? from_iges_text(text->ToCString()) : "";
}

/// The name property or, for an entity that stands alone, the directory's label.
std::string iges_name(const IGESData_IGESEntity& entity) {
  for (Interface_EntityIterator it = entity.Properties(); it.More(); it.Next()) {
    if (const auto name = Handle(IGESBasic_Name)::DownCast(it.Value()))
      return iges_string(name->Value());
  }
  if (entity.SubordinateStatus() % 2 == 1) return "";
  std::string label = iges_string(entity.ShortLabel());
  label.erase(label.find_last_not_of(' ') + 1);
  return label.erase(0, label.find_first_not_of(' '));
}

std::optional<Color> iges_color(const IGESData_IGESEntity& entity) {
  if (const auto defined = Handle(IGESGraph_Color)::DownCast(entity.Color())) {
    Color color{};
    defined->RGBIntensity(color[0], color[1], color[2]);
    for (double& channel : color) channel = std::clamp(channel / 100, 0.0, 1.0);
    return color;
  }
  constexpr std::array<Color, 8> kNumbered{
      {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {1, 1, 0}, {1, 0, 1}, {0, 1, 1}, {1, 1, 1}}};
  const int number = entity.RankColor();
  return number >= 1 && number <= 8 ? std::optional(kNumbered[number - 1]) : std::nullopt;
}

}  // namespace

CadModel::Data read_iges(const std::filesystem::path& path, Session& session,
                         const Progress& progress) {
  IGESControl_Controller::Init();
  session.set("xstep.cascade.unit", "MM");
  // Any higher continuity is reached by changing the splines.
  session.set("read.iges.bspline.continuity", "0");
  IGESControl_Reader reader;
  if (reader.ReadFile(path.c_str()) != IFSelect_RetDone)
    throw DataError("the IGES file is damaged");
  const Handle(IGESData_IGESModel) file = reader.IGESModel();
  CadModel::Data data{iges_string(file->GlobalSection().SendName())};
  check_loaded(reader, data.warnings);
  gp_Trsf resize;
  resize.SetScale({}, iges_length_factor(*file, data.warnings));
  restate_iges_entities(reader, path, data.warnings);
  TopoDS_Shape root = assemble_iges(reader, data.warnings, progress);
  check_transferred(reader, data.warnings);
  if (resize.ScaleFactor() != 1) root.Move(resize, false);
  Labels labels;
  for (int i = 1; i <= file->NbEntities(); ++i) {
    const Handle(IGESData_IGESEntity) entity = file->Entity(i);
    const TopoDS_Shape shape = shape_of(reader, entity);
    if (shape.IsNull()) continue;
    const auto figure = Handle(IGESBasic_SubfigureDef)::DownCast(entity);
    const std::string name = figure ? iges_string(figure->Name()) : iges_name(*entity);
    if (!name.empty()) (figure ? labels.parts : labels.items)[shape.TShape().get()] = name;
    if (const auto color = iges_color(*entity)) labels.colors[shape.TShape().get()] = *color;
  }
  data.bodies = bodies_of(root, labels, {}, data.warnings);
  return data;
}

}  // namespace splinecast::occt
