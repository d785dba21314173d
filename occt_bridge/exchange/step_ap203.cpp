#include "exchange/step_ap203.hpp"

#include <initializer_list>

#include <STEPConstruct_AP203Context.hxx>
#include <STEPConstruct_ContextTool.hxx>
#include <StepAP203_CcDesignApproval.hxx>
#include <StepAP203_CcDesignDateAndTimeAssignment.hxx>
#include <StepAP203_CcDesignPersonAndOrganizationAssignment.hxx>
#include <StepAP203_CcDesignSecurityClassification.hxx>
#include <StepBasic_ApprovalDateTime.hxx>
#include <StepBasic_ApprovalPersonOrganization.hxx>
#include <StepBasic_CalendarDate.hxx>
#include <StepBasic_CoordinatedUniversalTimeOffset.hxx>
#include <StepBasic_DateAndTime.hxx>
#include <StepBasic_LocalTime.hxx>
#include <StepBasic_Organization.hxx>
#include <StepBasic_Person.hxx>
#include <StepBasic_PersonAndOrganization.hxx>
#include <StepBasic_ProductCategoryRelationship.hxx>
#include <StepBasic_ProductRelatedProductCategory.hxx>
#include <StepRepr_NextAssemblyUsageOccurrence.hxx>

#include "exchange/step_entities.hpp"

namespace splinecast::occt {
namespace {

Handle(StepBasic_PersonAndOrganization) unnamed_person() {
  const Handle(StepBasic_Person) person = new StepBasic_Person;
  person->Init(handle_of("1"), true, handle_of("unspecified"), false, {}, false, {}, false, {},
               false, {});
  const Handle(StepBasic_Organization) organization = new StepBasic_Organization;
  organization->Init(false, {}, handle_of("unspecified"), handle_of(""));
  Handle(StepBasic_PersonAndOrganization) both = new StepBasic_PersonAndOrganization;
  both->Init(person, organization);
  return both;
}

Handle(StepBasic_DateAndTime) step_date(const std::tm& time) {
  const Handle(StepBasic_CalendarDate) day = new StepBasic_CalendarDate;
  day->Init(time.tm_year + 1900, time.tm_mday, time.tm_mon + 1);
  const Handle(StepBasic_CoordinatedUniversalTimeOffset) utc =
      new StepBasic_CoordinatedUniversalTimeOffset;
  utc->Init(0, false, 0, StepBasic_aobAhead);
  const Handle(StepBasic_LocalTime) clock = new StepBasic_LocalTime;
  clock->Init(time.tm_hour, true, time.tm_min, true, time.tm_sec, utc);
  Handle(StepBasic_DateAndTime) both = new StepBasic_DateAndTime;
  both->Init(day, clock);
  return both;
}

}  // namespace

Ap203Records::Ap203Records(const Handle(StepData_StepModel) & model) : model_(model) {
  STEPConstruct_ContextTool context(model);
  context.AddAPD();
  protocol_ = context.GetAPD();
  schema_ = protocol_->ApplicationInterpretedModelSchemaName();
  protocol_->SetApplicationInterpretedModelSchemaName(handle_of(""));
  model->AddWithRefs(protocol_);
}

void Ap203Records::add(const std::tm& time) {
  protocol_->SetApplicationInterpretedModelSchemaName(schema_);
  STEPConstruct_AP203Context records;
  records.SetDefaultPersonAndOrganization(unnamed_person());
  records.SetDefaultDateAndTime(step_date(time));
  const auto add_with = [&](std::initializer_list<Handle(Standard_Transient)> own) {
    const std::initializer_list<Handle(Standard_Transient)> common{
        records.GetSecurity(),           records.GetClassificationOfficer(),
        records.GetClassificationDate(), records.GetApproval(),
        records.GetApprover(),           records.GetApprovalDateTime()};
    for (const auto& list : {own, common}) {
      for (const Handle(Standard_Transient) & entity : list) model_->AddWithRefs(entity);
    }
  };
  const auto categories = entities_of<StepBasic_ProductRelatedProductCategory>(model_);
  for (const auto& part : entities_of<StepShape_ShapeDefinitionRepresentation>(model_)) {
    const Handle(StepBasic_Product) product = product_of(part);
    if (product.IsNull()) continue;
    records.Init(part);
    for (const auto& category : categories) {
      if (category->ProductsValue(1) != product) continue;
      records.GetProductCategoryRelationship()->SetSubCategory(category);
    }
    add_with({records.GetProductCategoryRelationship(), records.GetCreator(),
              records.GetDesignOwner(), records.GetDesignSupplier(), records.GetCreationDate()});
  }
  for (const auto& usage : entities_of<StepRepr_NextAssemblyUsageOccurrence>(model_)) {
    records.Init(usage);
    add_with({});
  }
}

}  // namespace splinecast::occt
