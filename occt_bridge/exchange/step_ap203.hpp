#pragma once

#include <ctime>

#include <StepData_StepModel.hxx>

namespace splinecast::occt {

/// Turns an AP214 model without styles into AP203, with the owners, dates and approvals that it
/// requires. OpenCASCADE's own AP203 fills those from the login, the clock and a look-up of the
/// host's address.
void make_ap203(const Handle(StepData_StepModel) & model, const std::tm& time);

}  // namespace splinecast::occt
