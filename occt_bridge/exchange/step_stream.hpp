#pragma once

#include <iosfwd>
#include <string>
#include <string_view>
#include <vector>

#include <StepData_StepModel.hxx>
#include <TCollection_HAsciiString.hxx>

namespace splinecast::occt {

/// Prints a STEP model with each number in its shortest exact form, and with any text.
/// OpenCASCADE's own printing drops digits, and has no escapes for characters past ASCII.
class StepPrinter {
 public:
  /// What to put in the model where the file is to hold `utf8`.
  Handle(TCollection_HAsciiString) text(std::string_view utf8);

  void print(std::ostream& out, const Handle(StepData_StepModel) & model) const;

 private:
  std::vector<std::string> texts_;
};

}  // namespace splinecast::occt
