#include <algorithm>
#include <map>
#include <ostream>
#include <streambuf>
#include <utility>

#include <BRepToIGESBRep_Entity.hxx>
#include <BRepToIGES_BREntity.hxx>
#include <IGESBasic_Name.hxx>
#include <IGESControl_Controller.hxx>
#include <IGESControl_Writer.hxx>
#include <IGESData_IGESModel.hxx>
#include <IGESData_IGESWriter.hxx>
#include <IGESData_Protocol.hxx>
#include <IGESGraph_Color.hxx>
#include <IGESSelect_WorkLibrary.hxx>
#include <IGESSolid_Face.hxx>
#include <ShapeCustom.hxx>

#include "exchange/formats.hpp"
#include "exchange/session.hpp"
#include "exchange/text.hpp"

namespace splinecast::occt {
namespace {

/// Passes text on, but not the flush with which OpenCASCADE ends every line.
class Unflushed : public std::streambuf {
 public:
  explicit Unflushed(std::ostream& out) : out_(out) {}

 private:
  std::streamsize xsputn(const char* text, std::streamsize count) override {
    out_.write(text, count);
    return count;
  }

  int_type overflow(int_type c) override {
    out_.put(traits_type::to_char_type(c));
    return c;
  }

  std::ostream& out_;
};

/// The flag and the name of the global section's unit.
std::pair<int, const char*> iges_unit(Unit unit) {
  switch (unit) {
    case Unit::in:
      return {1, "INCH"};
    case Unit::ft:
      return {4, "FT"};
    case Unit::m:
      return {6, "M"};
    case Unit::um:
      return {9, "UM"};
    case Unit::cm:
      return {10, "CM"};
    default:
      return {2, "MM"};
  }
}

/// Solids become B-rep solids (entity 186). Other faces become trimmed surfaces (144), which more
/// systems read. Each stands alone with its name and colour, since many ignore groups.
class IgesBodies {
 public:
  explicit IgesBodies(IGESControl_Writer& writer) : writer_(writer) {}

  void add(const Body& body, const std::string& name) {
    const TopoDS_Shape shape = ShapeCustom::DirectFaces(body.shape);
    const std::vector<TopoDS_Face> faces = faces_of(shape);
    std::map<const TopoDS_TShape*, Color> own_colors;
    for (std::size_t i = 0; i < body.face_colors.size(); ++i) {
      if (const auto& color = body.face_colors[i]) own_colors[faces.at(i).TShape().get()] = *color;
    }
    const auto color_of = [&](const TopoDS_Shape& part) {
      const auto own = own_colors.find(part.TShape().get());
      return own == own_colors.end() ? body.color : own->second;
    };
    for (const TopoDS_Shape& solid : subshapes(shape, TopAbs_SOLID)) {
      BRepToIGESBRep_Entity translator;
      add_entity(translator, solid, name, body.color);
      for (const TopoDS_Face& face : faces_of(solid)) {
        paint(Handle(IGESData_IGESEntity)::DownCast(translator.GetShapeResult(face)),
              color_of(face));
      }
    }
    for (const auto& [type, outside] : {std::pair{TopAbs_FACE, TopAbs_SOLID},
                                        {TopAbs_WIRE, TopAbs_FACE},
                                        {TopAbs_EDGE, TopAbs_WIRE}}) {
      for (const TopoDS_Shape& part : subshapes(shape, type, outside)) {
        BRepToIGES_BREntity translator;
        add_entity(translator, part, name, color_of(part));
      }
    }
  }

  /// Computes the entities' status fields. The colours come last, since that step clears those of
  /// composite curves.
  void finish() {
    writer_.ComputeModel();
    for (const auto& [entity, color] : painted_) entity->InitColor(color);
  }

 private:
  void add_entity(BRepToIGES_BREntity& translator, const TopoDS_Shape& shape,
                  const std::string& name, const std::optional<Color>& color) {
    translator.SetModel(writer_.Model());
    const Handle(IGESData_IGESEntity) entity = translator.TransferShape(shape);
    if (entity.IsNull()) throw DataError(called(name) + " has no IGES form");
    const std::string text = iges_text(name);
    const Handle(IGESBasic_Name) property = new IGESBasic_Name;
    property->Init(1, handle_of(text));
    entity->AddProperty(property);
    if (text == name) entity->SetLabel(handle_of(text.substr(0, 8)));
    writer_.AddEntity(entity);
    paint(entity, color);
  }

  void paint(const Handle(IGESData_IGESEntity) & entity, const std::optional<Color>& color) {
    if (entity.IsNull() || !color) return;
    Handle(IGESGraph_Color)& definition = colors_[*color];
    if (definition.IsNull()) {
      definition = new IGESGraph_Color;
      definition->Init(100 * (*color)[0], 100 * (*color)[1], 100 * (*color)[2], {});
      writer_.AddEntity(definition);
    }
    painted_.emplace_back(entity, definition);
  }

  IGESControl_Writer& writer_;
  std::map<Color, Handle(IGESGraph_Color)> colors_;
  std::vector<std::pair<Handle(IGESData_IGESEntity), Handle(IGESGraph_Color)>> painted_;
};

/// The transfer takes the numbers for millimetres and so leaves them alone. Their true unit is
/// set here.
void fill_global_section(IGESData_IGESModel& file, const CadModel& model) {
  IGESData_GlobalSection global = file.GlobalSection();
  const Handle(TCollection_HAsciiString) name = handle_of(iges_text(part_name(model)));
  global.SetSendName(name);
  global.SetReceiveName(name);
  global.SetFileName(name);
  global.SetSystemId(handle_of("splinecast"));
  global.SetAuthorName({});
  global.SetCompanyName({});
  const Handle(TCollection_HAsciiString) date =
      handle_of(format_time(file_time(), "%Y%m%d.%H%M%S"));
  global.SetDate(date);
  global.SetLastChangeDate(date);
  global.SetMaxDigitsDouble(17);
  global.SetUnitFlag(iges_unit(model.units()).first);
  global.SetUnitName(handle_of(iges_unit(model.units()).second));
  global.SetResolution(file_uncertainty(model));
  const Box box = bounds(model);
  for (const Point& corner : {box.min, box.max}) global.MaxMaxCoords(to_pnt(corner).XYZ());
  file.SetGlobalSection(global);
}

}  // namespace

void write_iges(std::ostream& out, const CadModel& model) {
  Session session;
  IGESControl_Controller::Init();
  session.set("xstep.cascade.unit", "MM");
  session.set("write.iges.unit", "MM");
  session.set("write.surfacecurve.mode", "On");
  IGESControl_Writer writer("MM");
  IgesBodies bodies(writer);
  for (const Body& body : model.data().bodies) {
    bodies.add(body, body.name.empty() ? part_name(model) : body.name);
  }
  bodies.finish();
  fill_global_section(*writer.Model(), model);
  IGESData_IGESWriter printer(writer.Model());
  set_real_format(printer.FloatWriter(), "%#.17G");
  printer.SendModel(IGESSelect_WorkLibrary::DefineProtocol());
  Unflushed buffer(out);
  std::ostream lines(&buffer);
  lines.exceptions(std::ios::badbit);
  printer.Print(lines);
}

}  // namespace splinecast::occt
