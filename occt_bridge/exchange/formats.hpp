#pragma once

#include <filesystem>
#include <iosfwd>
#include <string>
#include <vector>

#include <Interface_FloatWriter.hxx>
#include <TCollection_HAsciiString.hxx>

#include <splinecast/occt_bridge/cad_file.hpp>

#include "shape/data.hpp"

// Each of these may throw OpenCASCADE's exceptions.
namespace splinecast::occt {

class Session;

/// In millimetres. Parasolid resolves 10 nm, a thousandth of this.
inline constexpr double kSmallestModel = 0.01;

/// Whether a file holds each edge in its faces' parameters as well as in space.
enum class Pcurves { written, omitted };

void write_step(std::ostream& out, const CadModel& model, StepSchema schema, Pcurves pcurves);
void write_iges(std::ostream& out, const CadModel& model);
void write_brep(std::ostream& out, const CadModel& model);
/// Returns its warnings.
std::vector<std::string> write_stl(std::ostream& out, const CadModel& model, double fineness,
                                   const Progress& progress);

CadModel::Data read_step(const std::filesystem::path& path, Session& session,
                         const Progress& progress);
CadModel::Data read_iges(const std::filesystem::path& path, Session& session,
                         const Progress& progress);
CadModel::Data read_brep(const std::filesystem::path& path);

/// The distance below which a file calls two points the same, in the model's units.
double file_uncertainty(const CadModel& model);

/// The model's name, or a stand-in.
std::string part_name(const CadModel& model);

/// Has numbers printed in a printf format of at most 23 characters a number.
inline void set_real_format(Interface_FloatWriter& writer, const char* format) {
  // OpenCASCADE's buffer has no room for longer exponents. The short format serves those, and zero.
  writer.SetFormat("%#.1G");
  writer.SetFormatForRange(format, 1e-99, 1e99);
}

inline Handle(TCollection_HAsciiString) handle_of(const std::string& text) {
  return new TCollection_HAsciiString(text.c_str());
}

}  // namespace splinecast::occt
