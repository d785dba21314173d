#include <algorithm>
#include <tuple>
#include <utility>

#include <APIHeaderSection_MakeHeader.hxx>
#include <STEPConstruct.hxx>
#include <STEPConstruct_Styles.hxx>
#include <STEPControl_ActorWrite.hxx>
#include <STEPControl_Controller.hxx>
#include <STEPControl_Writer.hxx>
#include <StepBasic_ConversionBasedUnitAndLengthUnit.hxx>
#include <StepBasic_DimensionalExponents.hxx>
#include <StepBasic_LengthMeasureWithUnit.hxx>
#include <StepBasic_MeasureValueMember.hxx>
#include <StepBasic_SiUnitAndLengthUnit.hxx>
#include <StepBasic_UncertaintyMeasureWithUnit.hxx>
#include <StepGeom_GeomRepContextAndGlobUnitAssCtxAndGlobUncertaintyAssCtx.hxx>
#include <StepGeom_Placement.hxx>
#include <StepRepr_NextAssemblyUsageOccurrence.hxx>
#include <StepRepr_Representation.hxx>
#include <StepShape_GeometricSet.hxx>
#include <StepVisual_ColourRgb.hxx>
#include <StepVisual_MechanicalDesignGeometricPresentationRepresentation.hxx>
#include <StepVisual_PresentationStyleAssignment.hxx>
#include <StepVisual_StyledItem.hxx>
#include <TransferBRep.hxx>
#include <TransferBRep_ShapeMapper.hxx>
#include <Transfer_FinderProcess.hxx>
#include <XSControl_TransferWriter.hxx>
#include <XSControl_WorkSession.hxx>

#include "exchange/session.hpp"
#include "exchange/step_ap203.hpp"
#include "exchange/step_entities.hpp"
#include "exchange/step_stream.hpp"

namespace splinecast::occt {
namespace {

/// Makes an assembly of one shape only, so that a body that is a compound stays one part.
template <class Method>
class FlatAssemblyActor;

/// IsAssembly() takes the shape and, from OpenCASCADE 7.8, the model too.
template <class... Arguments>
class FlatAssemblyActor<bool (STEPControl_ActorWrite::*)(Arguments...) const>
    : public STEPControl_ActorWrite {
 public:
  explicit FlatAssemblyActor(TopoDS_Shape assembly) : assembly_(std::move(assembly)) {}
  bool IsAssembly(Arguments... arguments) const override {
    return std::get<TopoDS_Shape&>(std::tie(arguments...)).IsSame(assembly_);
  }

 private:
  TopoDS_Shape assembly_;
};

class FlatAssemblyController : public STEPControl_Controller {
 public:
  explicit FlatAssemblyController(const TopoDS_Shape& assembly) {
    myAdaptorWrite = new FlatAssemblyActor<decltype(&STEPControl_ActorWrite::IsAssembly)>(assembly);
  }
};

Handle(StepBasic_NamedUnit)
    imperial_unit(Unit unit, const Handle(StepBasic_NamedUnit) & millimetre) {
  const Handle(StepBasic_MeasureValueMember) value = new StepBasic_MeasureValueMember;
  value->SetName("LENGTH_MEASURE");
  value->SetReal(millimetres(unit));
  StepBasic_Unit base;
  base.SetValue(millimetre);
  const Handle(StepBasic_LengthMeasureWithUnit) measure = new StepBasic_LengthMeasureWithUnit;
  measure->Init(value, base);
  const Handle(StepBasic_DimensionalExponents) length = new StepBasic_DimensionalExponents;
  length->Init(1, 0, 0, 0, 0, 0, 0);
  Handle(StepBasic_ConversionBasedUnitAndLengthUnit) result =
      new StepBasic_ConversionBasedUnitAndLengthUnit;
  result->Init(length, handle_of(unit == Unit::in ? "INCH" : "FOOT"), measure);
  return result;
}

/// The transfer takes the numbers for millimetres and so leaves them alone, in every version of
/// OpenCASCADE. This gives them their true unit.
void relabel_units(const Handle(StepData_StepModel) & file, Unit unit) {
  using Context = StepGeom_GeomRepContextAndGlobUnitAssCtxAndGlobUncertaintyAssCtx;
  for (const Handle(Context) & context : entities_of<Context>(file)) {
    for (int i = 1; i <= context->NbUnits(); ++i) {
      const auto metre = Handle(StepBasic_SiUnitAndLengthUnit)::DownCast(context->UnitsValue(i));
      if (metre.IsNull()) continue;
      if (unit == Unit::nm) metre->SetPrefix(StepBasic_spNano);
      if (unit == Unit::um) metre->SetPrefix(StepBasic_spMicro);
      if (unit == Unit::cm) metre->SetPrefix(StepBasic_spCenti);
      if (unit == Unit::m) metre->UnSetPrefix();
      if (unit != Unit::in && unit != Unit::ft) continue;
      context->Units()->SetValue(i, imperial_unit(unit, metre));
      StepBasic_Unit converted;
      converted.SetValue(context->UnitsValue(i));
      context->UncertaintyValue(1)->SetUnitComponent(converted);
      file->AddWithRefs(context->UnitsValue(i));
    }
  }
}

/// Puts names and colours on the entities that a transfer has made.
class StepLabeller {
 public:
  StepLabeller(const Handle(XSControl_WorkSession) & work, StepPrinter& printer)
      : work_(work), process_(work->TransferWriter()->FinderProcess()), printer_(printer) {}

  void label(const Body& body, bool colors) {
    Handle(StepShape_ShapeDefinitionRepresentation) part;
    process_->FindTypedTransient(TransferBRep::ShapeMapper(process_, body.shape),
                                 STANDARD_TYPE(StepShape_ShapeDefinitionRepresentation), part);
    if (part.IsNull()) throw DataError(called(body.name) + " has no STEP form");
    const Handle(TCollection_HAsciiString) name = printer_.text(body.name);
    product_of(part)->SetId(name);
    product_of(part)->SetName(name);
    const Handle(StepRepr_Representation) shape = part->UsedRepresentation();
    shape->SetName(name);
    std::vector<Handle(StepRepr_RepresentationItem)> styles;
    for (const Handle(StepRepr_RepresentationItem) & item : shape->Items()->Array1()) {
      if (item->IsKind(STANDARD_TYPE(StepGeom_Placement))) continue;
      item->SetName(name);
      if (colors && body.color) styles.push_back(styled(item, *body.color));
    }
    const std::vector<TopoDS_Face> faces = faces_of(body.shape);
    for (std::size_t i = 0; colors && i < body.face_colors.size(); ++i) {
      const auto item = STEPConstruct::FindEntity(process_, faces.at(i));
      if (const auto& color = body.face_colors[i]; color && item)
        styles.push_back(styled(item, *color));
    }
    if (!styles.empty()) present(styles, shape->ContextOfItems());
  }

 private:
  Handle(StepRepr_RepresentationItem)
      styled(const Handle(StepRepr_RepresentationItem) & item, const Color& color) const {
    const Handle(StepVisual_ColourRgb) rgb = new StepVisual_ColourRgb;
    rgb->Init(handle_of(""), color[0], color[1], color[2]);
    Handle(StepVisual_Colour) of_surface, of_curve;
    (item->IsKind(STANDARD_TYPE(StepShape_GeometricSet)) ? of_curve : of_surface) = rgb;
    STEPConstruct_Styles styles;
#if __has_include(<STEPConstruct_RenderingProperties.hxx>)
    const auto style =
        styles.MakeColorPSA(item, of_surface, of_curve, STEPConstruct_RenderingProperties());
#else
    const auto style = styles.MakeColorPSA(item, of_surface, of_curve, {}, 0);
#endif
    return styles.AddStyle(item, style, {});
  }

  void present(const std::vector<Handle(StepRepr_RepresentationItem)>& styles,
               const Handle(StepRepr_RepresentationContext) & context) const {
    using Items = decltype(StepRepr_Representation().Items());
    const Items items = new Items::element_type(1, static_cast<int>(styles.size()));
    for (int i = 1; i <= items->Length(); ++i) items->SetValue(i, styles[i - 1]);
    const Handle(StepRepr_Representation) presentation =
        new StepVisual_MechanicalDesignGeometricPresentationRepresentation;
    presentation->Init(handle_of(""), items, context);
    work_->Model()->AddWithRefs(presentation);
  }

  Handle(XSControl_WorkSession) work_;
  Handle(Transfer_FinderProcess) process_;
  StepPrinter& printer_;
};

void fill_step_header(const Handle(StepData_StepModel) & file,
                      const Handle(TCollection_HAsciiString) & name, const std::tm& time) {
  APIHeaderSection_MakeHeader header(file);
  header.SetName(name);
  header.SetDescriptionValue(1, name);
  header.SetTimeStamp(handle_of(format_time(time, "%Y-%m-%dT%H:%M:%S+00:00")));
  header.SetAuthorValue(1, handle_of(""));
  header.SetOrganizationValue(1, handle_of(""));
  header.SetOriginatingSystem(handle_of("splinecast"));
  header.SetAuthorisation(handle_of(""));
}

}  // namespace

void write_step(std::ostream& out, const CadModel& model, StepSchema schema, Pcurves pcurves) {
  const std::tm time = file_time();
  std::vector<Body> bodies = model.data().bodies;
  std::vector<TopoDS_Shape> shapes;
  for (Body& body : bodies) {
    if (body.name.empty()) body.name = part_name(model);
    // The transfer makes one part of a shape, however often it occurs.
    if (std::ranges::find(shapes, body.shape) != shapes.end())
      body.shape = moved_copy(body.shape, {});
    shapes.push_back(body.shape);
  }
  const TopoDS_Shape root = gather(shapes);

  Session session;
  STEPControl_Controller::Init();
  session.set("xstep.cascade.unit", "MM");
  session.set("write.step.unit", "MM");
  session.set("write.step.nonmanifold", "Off");
  session.set("write.surfacecurve.mode", pcurves == Pcurves::written ? "On" : "Off");
  session.set("write.step.schema", schema == StepSchema::ap242 ? "AP242DIS" : "AP214IS");
  STEPControl_Writer writer;
  writer.WS()->SetController(new FlatAssemblyController(bodies.size() > 1 ? root : TopoDS_Shape()));
  const Handle(StepData_StepModel) file = writer.Model(true);
  writer.SetTolerance(file_uncertainty(model));
  if (writer.Transfer(root, STEPControl_AsIs, false) != IFSelect_RetDone) {
    throw DataError("the model has no STEP form");
  }
  if (schema == StepSchema::ap203) make_ap203(file, time);

  StepPrinter printer;
  StepLabeller labeller(writer.WS(), printer);
  if (bodies.size() > 1) labeller.label({part_name(model), root}, false);
  for (const Body& body : bodies) labeller.label(body, schema != StepSchema::ap203);
  // OpenCASCADE counts these through the whole process.
  int usages = 0;
  for (const auto& usage : entities_of<StepRepr_NextAssemblyUsageOccurrence>(file)) {
    usage->SetId(handle_of(std::to_string(++usages)));
    usage->SetName(product_of(usage->RelatedProductDefinition())->Name());
  }
  relabel_units(file, model.units());
  fill_step_header(file, printer.text(part_name(model)), time);
  printer.print(out, file);
}

}  // namespace splinecast::occt
