#pragma once

#include <StepBasic_Product.hxx>
#include <StepBasic_ProductDefinition.hxx>
#include <StepBasic_ProductDefinitionFormation.hxx>
#include <StepRepr_PropertyDefinition.hxx>
#include <StepShape_ShapeDefinitionRepresentation.hxx>

#include "exchange/entities.hpp"
#include "exchange/formats.hpp"

namespace splinecast::occt {

/// Null if there is none.
inline Handle(StepBasic_Product)
    product_of(const Handle(StepBasic_ProductDefinition) & definition) {
  return definition && definition->Formation() ? definition->Formation()->OfProduct() : nullptr;
}

inline Handle(StepBasic_Product)
    product_of(const Handle(StepShape_ShapeDefinitionRepresentation) & part) {
  const Handle(StepRepr_PropertyDefinition) shape = part->Definition().PropertyDefinition();
  return shape ? product_of(shape->Definition().ProductDefinition()) : nullptr;
}

}  // namespace splinecast::occt
