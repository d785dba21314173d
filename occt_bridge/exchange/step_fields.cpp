#include "exchange/step_fields.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include <STEPConstruct_ExternRefs.hxx>
#include <StepBasic_ConversionBasedUnitAndLengthUnit.hxx>
#include <StepBasic_MeasureWithUnit.hxx>
#include <StepBasic_SiUnitAndLengthUnit.hxx>
#include <StepData_UndefinedEntity.hxx>
#include <StepGeom_CartesianTransformationOperator3d.hxx>
#include <StepGeom_Direction.hxx>
#include <StepGeom_Point.hxx>
#include <StepRepr_MappedItem.hxx>
#include <StepRepr_NextAssemblyUsageOccurrence.hxx>
#include <StepRepr_Representation.hxx>
#include <StepRepr_RepresentationContext.hxx>
#include <StepShape_ManifoldSolidBrep.hxx>
#include <StepVisual_ContextDependentInvisibility.hxx>
#include <StepVisual_ContextDependentOverRidingStyledItem.hxx>
#include <StepVisual_PresentationLayerAssignment.hxx>
#include <StepVisual_PresentationStyleByContext.hxx>

#include <splinecast/text.hpp>

#include "exchange/step_entities.hpp"

namespace splinecast::occt {
namespace {

using StepEntity = Handle(Standard_Transient);

std::string step_label(const XSControl_Reader& reader, const StepEntity& entity) {
  return std::string("entity ") + reader.Model()->StringLabel(entity)->ToCString();
}

/// In lower case without underscores, whether or not this OpenCASCADE knows the entity.
std::string step_type(const StepEntity& entity) {
  const auto unknown = Handle(StepData_UndefinedEntity)::DownCast(entity);
  std::string name = unknown ? unknown->StepType() : entity->DynamicType()->Name();
  if (!unknown) name.erase(0, name.find('_'));
  std::erase(name, '_');
  return lower_case(name);
}

/// Null unless the unit is defined by another.
Handle(StepBasic_MeasureWithUnit) definition_of(const StepEntity& unit) {
  const auto converted = Handle(StepBasic_ConversionBasedUnit)::DownCast(unit);
  const StepEntity factor = converted ? converted->ConversionFactor() : nullptr;
  return Handle(StepBasic_MeasureWithUnit)::DownCast(factor);
}

/// The styled items, and the members of layers, that are invisible in every view.
std::vector<StepEntity> invisible_entities(const XSControl_Reader& reader) {
  std::vector<StepEntity> found;
  for (const auto& invisibility : entities_of<StepVisual_Invisibility>(reader.Model())) {
    if (invisibility->IsKind(STANDARD_TYPE(StepVisual_ContextDependentInvisibility))) continue;
    for (const StepEntity& entity : used_by(reader, invisibility)) {
      const bool layer = entity->IsKind(STANDARD_TYPE(StepVisual_PresentationLayerAssignment));
      const std::vector<StepEntity> members = layer ? used_by(reader, entity) : std::vector{entity};
      found.insert(found.end(), members.begin(), members.end());
    }
  }
  return found;
}

/// The occurrence in an assembly to which a style is confined; null if it holds everywhere.
Handle(StepRepr_NextAssemblyUsageOccurrence)
    occurrence_of(const XSControl_Reader& reader, const StepEntity& styled) {
  for (const auto& style : used_by<StepVisual_PresentationStyleByContext>(reader, styled)) {
    for (const auto& context : used_by<StepRepr_Representation>(reader, style)) {
      for (const auto& link : users_of<StepShape_ShapeDefinitionRepresentation>(reader, context)) {
        for (const auto& shape : used_by<StepRepr_PropertyDefinition>(reader, link)) {
          const auto usages = used_by<StepRepr_NextAssemblyUsageOccurrence>(reader, shape);
          if (!usages.empty()) return usages.front();
        }
      }
    }
  }
  return {};
}

/// What an invisible entity hides: itself, or the target of its style.
std::vector<StepEntity> hidden_by(const XSControl_Reader& reader, const StepEntity& entity) {
  if (!entity->IsKind(STANDARD_TYPE(StepVisual_StyledItem))) return {entity};
  if (const auto occurrence = occurrence_of(reader, entity)) return {occurrence.get()};
  return used_by(reader, entity);
}

/// The translator takes an operator for a rigid motion.
bool is_rigid(const StepGeom_CartesianTransformationOperator3d& map) {
  // More than the rounding of a scale of 1 that was computed.
  constexpr double kUnitScale = 1e-9;
  if (map.HasScale() && std::abs(map.Scale() - 1) > kUnitScale) return false;
  if (!map.HasAxis3()) return true;
  const auto axis = [](const Handle(StepGeom_Direction) & given, Point fallback) {
    for (int c = 0; given && c < std::min(3, given->NbDirectionRatios()); ++c) {
      fallback[c] = given->DirectionRatiosValue(c + 1);
    }
    return fallback;
  };
  return dot(cross(axis(map.Axis1(), {1, 0, 0}), axis(map.Axis2(), {0, 1, 0})),
             axis(map.Axis3(), {0, 0, 1})) >= 0;
}

void refuse_parts_in_other_files(const STEPControl_Reader& reader) {
  STEPConstruct_ExternRefs references(reader.WS());
  references.LoadExternRefs();
  for (int i = 1; i <= references.NbExternRefs(); ++i) {
    const char* name = references.FileName(i);
    if (name == nullptr || !cad_format_by_extension(name) ||
        !subshapes(shape_of(reader, references.ProdDef(i)), TopAbs_EDGE).empty()) {
      continue;
    }
    throw DataError("a part is in another file, \"" + to_utf8(name) +
                    "\", which is not read: export the assembly as one file");
  }
}

bool declares_length_unit(const XSControl_Reader& reader, const StepRepr_Representation& shape) {
  const StepEntity context = shape.ContextOfItems();
  return context && (!used_by<StepBasic_SiUnitAndLengthUnit>(reader, context).empty() ||
                     !used_by<StepBasic_ConversionBasedUnitAndLengthUnit>(reader, context).empty());
}

}  // namespace

void restate_step_units(const STEPControl_Reader& reader) {
  const auto units = entities_of<StepBasic_ConversionBasedUnit>(reader.Model());
  for (const auto& unit : units) {
    const Handle(StepBasic_MeasureWithUnit) measure = definition_of(unit);
    for (std::size_t steps = 0; measure; ++steps) {
      const auto inner = definition_of(measure->UnitComponent().Value());
      if (inner.IsNull()) break;
      if (steps == units.size()) {
        throw DataError(step_label(reader, unit) + " is a unit that is defined by itself");
      }
      measure->SetValueComponent(measure->ValueComponent() * inner->ValueComponent());
      measure->SetUnitComponent(inner->UnitComponent());
    }
  }
}

Hidden hidden_step_shapes(const STEPControl_Reader& reader) {
  Hidden hidden;
  for (const StepEntity& entity : invisible_entities(reader)) {
    for (const StepEntity& target : hidden_by(reader, entity)) {
      const TopoDS_Shape shape = shape_of(reader, target);
      if (shape.IsNull()) continue;
      if (entity->IsKind(STANDARD_TYPE(StepVisual_ContextDependentOverRidingStyledItem))) {
        throw DataError(step_label(reader, entity) +
                        " makes a shape invisible in one place of an assembly, which cannot be "
                        "read: export without hidden parts");
      }
      if (target->IsKind(STANDARD_TYPE(StepRepr_NextAssemblyUsageOccurrence)) ||
          target->IsKind(STANDARD_TYPE(StepRepr_MappedItem))) {
        hidden.instances.push_back(shape);
      } else {
        hidden.add(shape);
      }
    }
  }
  return hidden;
}

void check_step_transfer(const STEPControl_Reader& reader, std::vector<std::string>& warnings) {
  refuse_parts_in_other_files(reader);
  for (const auto& map : entities_of<StepGeom_CartesianTransformationOperator3d>(reader.Model())) {
    if (is_rigid(*map)) continue;
    throw DataError(step_label(reader, map) +
                    " is a transformation that scales or mirrors, which cannot be read");
  }
  std::set<const Standard_Transient*> invisible;
  for (const StepEntity& entity : invisible_entities(reader)) {
    for (const StepEntity& target : hidden_by(reader, entity)) invisible.insert(target.get());
  }
  std::vector<std::string> unitless, tessellated;
  for (const auto& shape : entities_of<StepRepr_Representation>(reader.Model())) {
    if (!subshapes(shape_of(reader, shape), TopAbs_EDGE).empty() &&
        !declares_length_unit(reader, *shape)) {
      unitless.push_back(step_label(reader, shape));
    }
  }
  for (const StepEntity& entity : entities_of<Standard_Transient>(reader.Model())) {
    const bool swept = entity->IsKind(STANDARD_TYPE(StepShape_SolidModel)) &&
                       !entity->IsKind(STANDARD_TYPE(StepShape_ManifoldSolidBrep));
    if (swept && !invisible.contains(entity.get())) {
      throw DataError(
          step_label(reader, entity) +
          " is a swept, CSG or replica solid, which cannot be read: export B-rep solids");
    }
    if (entity->IsKind(STANDARD_TYPE(StepGeom_Point))) continue;
    const std::string type = step_type(entity);
    if (type == "tessellatedsolid" || type == "tessellatedshell") {
      tessellated.push_back(step_label(reader, entity));
    }
  }
  warn_of(unitless, "a shape without a known length unit is read in millimetres", warnings);
  warn_of(tessellated, "tessellated geometry is left out", warnings);
}

}  // namespace splinecast::occt
