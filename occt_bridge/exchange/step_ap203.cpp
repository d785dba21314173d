#include "exchange/step_ap203.hpp"

#include <initializer_list>

#include <APIHeaderSection_MakeHeader.hxx>
#include <STEPConstruct_AP203Context.hxx>
#include <StepBasic_ApplicationContext.hxx>
#include <StepBasic_ApplicationProtocolDefinition.hxx>
#include <StepBasic_DesignContext.hxx>
#include <StepBasic_MechanicalContext.hxx>
#include <StepBasic_ProductDefinitionFormationWithSpecifiedSource.hxx>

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

/// AP203 asks for subtypes of the entities that describe a part.
void restate_part(StepData_StepModel& model, StepBasic_ProductDefinition& part) {
  const Handle(StepBasic_Product) product = part.Formation()->OfProduct();
  const Handle(StepBasic_ApplicationContext) application =
      part.FrameOfReference()->FrameOfReference();
  const Handle(StepBasic_MechanicalContext) discipline = new StepBasic_MechanicalContext;
  discipline->Init(handle_of(""), application, handle_of("mechanical"));
  model.ReplaceEntity(model.Number(product->FrameOfReferenceValue(1)), discipline);
  product->FrameOfReference()->SetValue(1, discipline);
  const Handle(StepBasic_DesignContext) stage = new StepBasic_DesignContext;
  stage->Init(handle_of(""), application, handle_of("design"));
  model.ReplaceEntity(model.Number(part.FrameOfReference()), stage);
  part.SetFrameOfReference(stage);
  const Handle(StepBasic_ProductDefinitionFormationWithSpecifiedSource) version =
      new StepBasic_ProductDefinitionFormationWithSpecifiedSource;
  version->Init(handle_of(""), handle_of(""), product, StepBasic_sNotKnown);
  model.ReplaceEntity(model.Number(part.Formation()), version);
  part.SetFormation(version);
}

}  // namespace

void make_ap203(const Handle(StepData_StepModel) & model, const std::tm& time) {
  APIHeaderSection_MakeHeader(model).SetSchemaIdentifiersValue(1,
                                                               handle_of("CONFIG_CONTROL_DESIGN"));
  for (const auto& protocol : entities_of<StepBasic_ApplicationProtocolDefinition>(model)) {
    protocol->SetApplicationInterpretedModelSchemaName(handle_of("config_control_design"));
    protocol->SetApplicationProtocolYear(1994);
    protocol->Application()->SetApplication(
        handle_of("configuration controlled 3D designs of mechanical parts and assemblies"));
  }
  for (const auto& part : entities_of<StepBasic_ProductDefinition>(model))
    restate_part(*model, *part);
  STEPConstruct_AP203Context records;
  records.SetDefaultPersonAndOrganization(unnamed_person());
  records.SetDefaultDateAndTime(step_date(time));
  const auto add_with = [&](std::initializer_list<Handle(Standard_Transient)> own) {
    const std::initializer_list<Handle(Standard_Transient)> common{
        records.GetSecurity(),           records.GetClassificationOfficer(),
        records.GetClassificationDate(), records.GetApproval(),
        records.GetApprover(),           records.GetApprovalDateTime()};
    for (const auto& list : {own, common}) {
      for (const Handle(Standard_Transient) & entity : list) model->AddWithRefs(entity);
    }
  };
  const auto categories = entities_of<StepBasic_ProductRelatedProductCategory>(model);
  for (const auto& part : entities_of<StepShape_ShapeDefinitionRepresentation>(model)) {
    const Handle(StepBasic_Product) product = product_of(part);
    if (product.IsNull()) continue;
    records.Init(part);
    for (const auto& category : categories) {
      if (category->ProductsValue(1) != product) continue;
      category->SetName(handle_of("detail"));
      records.GetProductCategoryRelationship()->SetSubCategory(category);
    }
    add_with({records.GetProductCategoryRelationship(), records.GetCreator(),
              records.GetDesignOwner(), records.GetDesignSupplier(), records.GetCreationDate()});
  }
  for (const auto& usage : entities_of<StepRepr_NextAssemblyUsageOccurrence>(model)) {
    records.Init(usage);
    add_with({});
  }
}

}  // namespace splinecast::occt
