#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include <IGESControl_Reader.hxx>
#include <IGESData_IGESEntity.hxx>

// The fields of IGES 5.3 that change a shape, and that OpenCASCADE's translator passes over.
namespace splinecast::occt {

/// What the translator's millimetres must be multiplied by, for the file's unit and model scale.
/// Throws DataError if either is not known.
double iges_length_factor(const IGESData_IGESModel& file, std::vector<std::string>& warnings);

/// Restates the entities of a loaded file so that the translator gets them right: cuts B-splines to
/// their parameter ranges, composes chained matrices, and gives offsets the side that their
/// indicators name.
void restate_iges_entities(IGESControl_Reader& reader, const std::filesystem::path& path,
                           std::vector<std::string>& warnings);

/// As "entity D7 (type 128)".
std::string iges_label(const IGESData_IGESModel& file, const Handle(IGESData_IGESEntity) & entity);

}  // namespace splinecast::occt
