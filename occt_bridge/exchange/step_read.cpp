#include <algorithm>
#include <optional>

#include <Quantity_Color.hxx>
#include <STEPConstruct_Styles.hxx>
#include <STEPControl_Controller.hxx>
#include <STEPControl_Reader.hxx>
#include <StepData_StepModel.hxx>
#include <StepShape_GeometricSet.hxx>
#include <StepShape_ShellBasedSurfaceModel.hxx>
#include <StepShape_SolidModel.hxx>
#include <StepVisual_Colour.hxx>
#include <StepVisual_ColourRgb.hxx>
#include <StepVisual_StyledItem.hxx>

#include <splinecast/text.hpp>

#include "exchange/labels.hpp"
#include "exchange/session.hpp"
#include "exchange/step_entities.hpp"
#include "exchange/step_fields.hpp"
#include "shape/indicator.hpp"

namespace splinecast::occt {
namespace {

/// Empty for the words that writers put where there is no name.
std::string step_name(const Handle(TCollection_HAsciiString) & text) {
  const std::string name = text ? to_utf8(text->ToCString()) : "";
  const bool blank = name.find_first_not_of(' ') == std::string::npos;
  return blank || name == "NONE" || name.starts_with("Open CASCADE STEP translator") ? "" : name;
}

std::optional<Color> style_color(const Handle(StepVisual_StyledItem) & style) {
  Handle(StepVisual_Colour) surface, boundary, curve, rendering;
  bool component = false;
  if (style->Styles().IsNull()) return std::nullopt;
#if __has_include(<STEPConstruct_RenderingProperties.hxx>)
  STEPConstruct_RenderingProperties properties;
  STEPConstruct_Styles().GetColors(style, surface, boundary, curve, properties, component);
  if (properties.IsDefined())
    rendering = STEPConstruct_Styles::EncodeColor(properties.SurfaceColor());
#else
  double transparency = 0;
  STEPConstruct_Styles().GetColors(style, surface, boundary, curve, rendering, transparency,
                                   component);
#endif
  const Handle(StepVisual_Colour)& found = surface ? surface : rendering ? rendering : curve;
  Quantity_Color decoded;
  if (found.IsNull() || !STEPConstruct_Styles::DecodeColor(found, decoded)) return std::nullopt;
  Color color{};
  decoded.Values(color[0], color[1], color[2], Quantity_TOC_sRGB);
  // Quantity_Color has single precision.
  if (const auto rgb = Handle(StepVisual_ColourRgb)::DownCast(found)) {
    const Color exact{rgb->Red(), rgb->Green(), rgb->Blue()};
    if (std::ranges::all_of(exact, [](double c) { return c >= 0 && c <= 1; })) return exact;
  }
  return color;
}

Labels step_labels(const STEPControl_Reader& reader) {
  Labels labels;
  const auto put = [&](auto& map, const Handle(Standard_Transient) & entity, const auto& value) {
    const TopoDS_Shape shape = shape_of(reader, entity);
    if (!shape.IsNull()) map[shape.TShape().get()] = value;
  };
  for (const auto& definition : entities_of<StepBasic_ProductDefinition>(reader.Model())) {
    const Handle(StepBasic_Product) product = product_of(definition);
    if (product.IsNull()) continue;
    std::string name = step_name(product->Name());
    if (name.empty()) name = step_name(product->Id());
    if (!name.empty()) put(labels.parts, definition, name);
  }
  for (const auto& item : entities_of<StepRepr_RepresentationItem>(reader.Model())) {
    if (const auto style = Handle(StepVisual_StyledItem)::DownCast(item)) {
      if (const auto color = style_color(style)) put(labels.colors, style->Item(), *color);
    } else if (item->IsKind(STANDARD_TYPE(StepShape_SolidModel)) ||
               item->IsKind(STANDARD_TYPE(StepShape_ShellBasedSurfaceModel)) ||
               item->IsKind(STANDARD_TYPE(StepShape_GeometricSet))) {
      const std::string name = step_name(item->Name());
      if (!name.empty()) put(labels.items, item, name);
    }
  }
  return labels;
}

}  // namespace

CadModel::Data read_step(const std::filesystem::path& path, Session& session,
                         const Progress& progress) {
  STEPControl_Controller::Init();
  session.set("xstep.cascade.unit", "MM");
  session.set("read.step.tessellated", "Off");
  STEPControl_Reader reader;
  if (reader.ReadFile(path.c_str()) != IFSelect_RetDone)
    throw DataError("the STEP file is damaged");
  CadModel::Data data;
  check_loaded(reader, data.warnings);
  restate_step_units(reader);
  with_indicator(progress, "reading",
                 [&](const Message_ProgressRange& range) { reader.TransferRoots(range); });
  check_transferred(reader, data.warnings);
  check_step_transfer(reader, data.warnings);
  const TopoDS_Shape shape = reader.OneShape();
  const Labels labels = step_labels(reader);
  if (const auto root = labels.parts.find(shape.TShape().get()); root != labels.parts.end()) {
    data.name = root->second;
  }
  data.bodies = bodies_of(shape, labels, hidden_step_shapes(reader), data.warnings);
  return data;
}

}  // namespace splinecast::occt
