#pragma once

#include <map>
#include <string>
#include <vector>

#include <XSControl_Reader.hxx>

#include "shape/data.hpp"

// From a translator's shapes to bodies.
namespace splinecast::occt {

/// What a file says about its shapes, wherever they are placed.
struct Labels {
  template <class Value>
  using ByShape = std::map<const TopoDS_TShape*, Value>;

  /// The names of parts, and of the solids, faces and curves in them.
  ByShape<std::string> parts, items;
  ByShape<Color> colors;
};

/// Flattens an assembly. What one placed part holds under one name and colour is one body.
std::vector<Body> bodies_of(const TopoDS_Shape& root, const Labels& labels);

/// Translates all that a loaded file holds, and adds a warning if some of it cannot be.
TopoDS_Shape transfer_all(XSControl_Reader& reader, std::vector<std::string>& warnings,
                          const Progress& progress);

/// What the transfer made of an entity; null if nothing.
TopoDS_Shape shape_of(const XSControl_Reader& reader, const Handle(Standard_Transient) & entity);

}  // namespace splinecast::occt
