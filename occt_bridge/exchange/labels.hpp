#pragma once

#include <map>
#include <set>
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

/// What a file marks as invisible.
struct Hidden {
  /// Faces, and edges that bound none, wherever they are placed.
  std::set<const TopoDS_TShape*> pieces;
  /// Each as it is placed in its own assembly.
  std::vector<TopoDS_Shape> instances;

  void add(const TopoDS_Shape& shape);
};

/// Flattens an assembly. What one placed part holds under one name and colour is one body. Adds a
/// warning if something is hidden.
std::vector<Body> bodies_of(const TopoDS_Shape& root, const Labels& labels, const Hidden& hidden,
                            std::vector<std::string>& warnings);

/// Refuses a file whose splines could not be parsed, and warns of its other syntax errors.
void check_loaded(const XSControl_Reader& reader, std::vector<std::string>& warnings);

/// Warns of the entities that could not be translated.
void check_transferred(const XSControl_Reader& reader, std::vector<std::string>& warnings);

/// Adds "<what> (<the first place> and 2 more)", if there is a place.
void warn_of(const std::vector<std::string>& places, const std::string& what,
             std::vector<std::string>& warnings);

/// What the transfer made of an entity; null if nothing.
TopoDS_Shape shape_of(const XSControl_Reader& reader, const Handle(Standard_Transient) & entity);

}  // namespace splinecast::occt
