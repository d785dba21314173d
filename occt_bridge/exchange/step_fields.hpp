#pragma once

#include <string>
#include <vector>

#include <STEPControl_Reader.hxx>

#include "exchange/labels.hpp"

// The entities of STEP that change a shape, and that OpenCASCADE's translator passes over.
namespace splinecast::occt {

/// Before the transfer, restates each unit that is defined by another, such as a foot of 12 inches,
/// in SI units.
void restate_step_units(const STEPControl_Reader& reader);

/// After the transfer, what the file marks as invisible.
Hidden hidden_step_shapes(const STEPControl_Reader& reader);

/// After the transfer, throws DataError for visible geometry that it has lost or misplaced, and
/// warns of what it has assumed or left out.
void check_step_transfer(const STEPControl_Reader& reader, std::vector<std::string>& warnings);

}  // namespace splinecast::occt
