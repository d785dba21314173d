#pragma once

#include <vector>

#include <Interface_EntityIterator.hxx>
#include <Interface_Graph.hxx>
#include <Interface_InterfaceModel.hxx>
#include <XSControl_Reader.hxx>
#include <XSControl_WorkSession.hxx>

// The entities of one class in a STEP or IGES file.
namespace splinecast::occt {

template <class Entity>
std::vector<Handle(Entity)> entities_in(const Interface_EntityIterator& list) {
  std::vector<Handle(Entity)> found;
  for (list.Start(); list.More(); list.Next()) {
    if (auto* entity = dynamic_cast<Entity*>(list.Value().get())) found.emplace_back(entity);
  }
  return found;
}

template <class Entity>
std::vector<Handle(Entity)> entities_of(const Handle(Interface_InterfaceModel) & model) {
  return entities_in<Entity>(model->Entities());
}

/// Those that refer to `entity`.
template <class Entity>
std::vector<Handle(Entity)> users_of(const XSControl_Reader& reader,
                                     const Handle(Standard_Transient) & entity) {
  return entities_in<Entity>(reader.WS()->Graph().Sharings(entity));
}

/// Those to which `entity` refers, also in fields that OpenCASCADE does not know.
template <class Entity = Standard_Transient>
std::vector<Handle(Entity)> used_by(const XSControl_Reader& reader,
                                    const Handle(Standard_Transient) & entity) {
  return entities_in<Entity>(reader.WS()->Graph().Shareds(entity));
}

}  // namespace splinecast::occt
