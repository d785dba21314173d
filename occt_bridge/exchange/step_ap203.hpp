#pragma once

#include <ctime>

#include <StepBasic_ApplicationProtocolDefinition.hxx>
#include <StepData_StepModel.hxx>

namespace splinecast::occt {

/// The owners, dates and approvals that AP203 requires. Left to itself OpenCASCADE fills them from
/// the login, the clock and a look-up of the host's address.
class Ap203Records {
 public:
  /// Before the transfer: hides the schema, so that the transfer adds none.
  explicit Ap203Records(const Handle(StepData_StepModel) & model);

  /// After it.
  void add(const std::tm& time);

 private:
  Handle(StepData_StepModel) model_;
  Handle(StepBasic_ApplicationProtocolDefinition) protocol_;
  Handle(TCollection_HAsciiString) schema_;
};

}  // namespace splinecast::occt
