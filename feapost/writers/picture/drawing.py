"""The child process that draws a scene: the whole model, and beside it the spot from close by."""

import pickle
import re
import sys
import textwrap
from pathlib import Path

import matplotlib
import numpy as np
import pyvista as pv
from vtkmodules.vtkRenderingCore import (
    vtkActor2D,
    vtkCoordinate,
    vtkPolyDataMapper2D,
    vtkRenderWindow,
    vtkTextActor,
    vtkTextProperty,
    vtkTextRenderer,
)

from feapost._frozen import frozen
from feapost.model.arrays import Floats
from feapost.writers.framing import flat_axis, upward
from feapost.writers.picture import DRAWING, surfaces
from feapost.writers.picture.scene import Scene
from feapost.writers.picture.vantage import FEW_POINTS, reach_of, vantage
from feapost.writers.scales import GREY

_WIDTH, _HEIGHT = 1400, 760
_FOOT, _SPLIT = 0.13, 0.58  # the legend's share of the height; the whole model's of the width
_MOST_LINES = 6  # of the caption
_LABEL_OFFSET = (0.3, 0.24)  # from its spot, in halves of the panel's height
_FONT = str(Path(matplotlib.get_data_path(), "fonts/ttf/DejaVuSans.ttf"))  # VTK's has no σ or Ж


@frozen(eq=False)
class _Model:
    """What is drawn of the mesh, and from where."""

    parts: list[pv.PolyData]
    edges: pv.PolyData | None
    toward: Floats
    reach: float  # of the close-up
    seen: list[bool]  # of each label
    is_cut: bool


def _model(scene: Scene) -> _Model:
    points, places = scene.mesh.points, np.array([place for _, place in scene.labels])
    grid, spot = surfaces.grid_of(scene), places[0]
    faces = surfaces.outer_faces(grid)
    skin, distances = surfaces.skin_of(faces), np.linalg.norm(faces.points - spot, axis=1)
    reach = reach_of(distances, grid.length or 1.0)
    view, has_faces = vantage(points, skin, places, reach), skin.GetNumberOfPolys() > 0
    if view.cut is None:
        near = distances <= max(4 * reach, distances.min())
        edges = surfaces.element_edges(faces, near) if has_faces else None
        return _Model([skin], edges, view.toward, reach, view.seen, False)
    origin, normal = view.cut
    parts = [skin.clip(normal, origin=origin)]
    parts += [grid.slice(normal, origin=origin)] if has_faces else []
    parts = [part for part in parts if part.n_points]
    return _Model(parts, None, view.toward, reach, view.seen, True)


def _text(
    plotter: pv.Plotter, text: str, size: int, at: Floats | tuple[float, float]
) -> vtkTextProperty:
    """Text at a point of the model, or at a share of the panel's width and height."""
    actor = vtkTextActor()
    actor.SetInput("".join(x if x.isprintable() or x == "\n" else "?" for x in text))
    style = actor.GetTextProperty()
    style.SetFontFamily(4)  # from a file
    style.SetFontFile(_FONT)
    style.SetFontSize(size)
    style.SetColor(0, 0, 0)
    place = actor.GetPositionCoordinate()
    if len(at) == 2:
        place.SetCoordinateSystemToNormalizedViewport()
        style.SetVerticalJustificationToTop()
        style.SetLineSpacing(1.25)
    else:
        place.SetCoordinateSystemToWorld()
        style.SetJustificationToCentered()
        style.SetBackgroundColor(1, 1, 1)
        style.SetBackgroundOpacity(1)
        style.SetFrame(True)
        style.SetFrameColor(0, 0, 0)
    place.SetValue(*at)
    plotter.renderer.AddViewProp(actor)
    return style


def _overlay(plotter: pv.Plotter, shape: pv.PolyData, colour: str, in_model: bool) -> None:
    """A shape that nothing hides, in the model's coordinates or in shares of the panel."""
    system, mapper, actor = vtkCoordinate(), vtkPolyDataMapper2D(), vtkActor2D()
    if not in_model:
        system.SetCoordinateSystemToNormalizedViewport()
    mapper.SetInputData(shape)
    mapper.SetTransformCoordinate(system)
    mapper.ScalarVisibilityOff()
    actor.SetMapper(mapper)
    actor.GetProperty().SetColor(pv.Color(colour).float_rgb)
    actor.GetProperty().SetLineWidth(1.5)
    plotter.renderer.AddViewProp(actor)


def _paint(plotter: pv.Plotter, scene: Scene, model: _Model) -> None:
    scale = scene.layer.scale
    colours = pv.LookupTable(scalar_range=(0, len(scale.colours)), nan_color=GREY)
    colours.values = np.array([pv.Color(colour).int_rgba for colour in scale.colours])
    for part in (piece for whole in model.parts for piece in surfaces.coloured(whole, scale)):
        has_faces = part.GetNumberOfPolys() > 0
        only_faces = part.GetNumberOfPolys() == part.n_cells
        plotter.add_mesh(
            part,
            scalars="band",
            cmap=colours,
            clim=colours.scalar_range,
            show_scalar_bar=False,
            smooth_shading=only_faces,
            split_sharp_edges=only_faces,
            feature_angle=35,
            lighting=flat_axis(scene.mesh.points) is None or not has_faces,
            ambient=0.42,
            diffuse=0.6,
            line_width=4,
            point_size=float(np.clip(1300 / np.sqrt(scene.mesh.node_count), 9, 44)),
            render_points_as_spheres=not has_faces,
        )


def _panel(plotter: pv.Plotter, scene: Scene, model: _Model, aspect: float, close: bool) -> None:
    _paint(plotter, scene, model)
    points, toward = np.vstack([part.points for part in model.parts]), model.toward
    up = upward(scene.mesh.points, toward)
    axes = np.array([np.cross(up, toward), up, toward])
    low, high = (extreme(points @ axes.T, axis=0) for extreme in (np.min, np.max))
    size, spot = float(np.linalg.norm(high - low)) or 1.0, np.array(scene.labels[0][1])
    focus = (low + high) / 2 @ axes
    half = 0.58 * max((high - low)[:2] / (aspect, 1)) or 1.0
    if close:  # a spot on the model's rim leaves the middle to the model
        half, room = model.reach, 0.5 * model.reach * min(aspect, 1)
        at_rim = np.minimum(axes @ spot - low, high - axes @ spot) < room
        focus = spot + np.clip(axes @ (focus - spot), -room, room) * at_rim @ axes
    if close and model.edges is not None:
        edges = model.edges.translate(0.004 * half * toward)
        plotter.add_mesh(edges, color="black", opacity=0.3, line_width=1, lighting=False)

    taken: list[Floats] = []
    for (text, place), seen in zip(scene.labels, model.seen, strict=True):
        on_screen = axes[:2] @ (place - focus) / half
        extent = (max(0.32, 0.04 * len(text)), 0.12)
        crowded = any((np.abs(on_screen - other) < extent).all() for other in taken)
        if taken and (crowded or not seen or (np.abs(on_screen) > (aspect, 1)).any()):
            continue
        taken.append(on_screen)
        margin = 0.02 * len(text) + 0.05
        inside = np.clip(on_screen + _LABEL_OFFSET, (margin - aspect, -1), (aspect - margin, 0.89))
        top = place + half * (inside - on_screen) @ axes[:2]
        _overlay(plotter, pv.Line(place, top), "black", in_model=True)
        if scene.mesh.cell_count:
            plotter.add_mesh(
                pv.Sphere(radius=0.009 * half, center=place), color="black", lighting=False
            )
        _text(plotter, f" {text} ", 18, top)

    plotter.enable_anti_aliasing("ssaa", all_renderers=False)
    plotter.enable_parallel_projection()
    plotter.camera_position = [focus + 2 * size * toward, focus, up]
    plotter.camera.parallel_scale = half
    plotter.renderer.ResetCameraClippingRange()


def _legend(plotter: pv.Plotter, scene: Scene) -> None:
    """Drawn in shares of the panel, so that it keeps its place when a window is resized."""
    scale = scene.layer.scale
    width = 0.5 / len(scale.colours)
    swatches = [(0.25 + k * width, colour) for k, colour in enumerate(scale.colours)]
    if np.isnan(scene.values).any():
        swatches.append((0.78, GREY))
        _text(plotter, "not assessed", 16, (0.78, 0.3))
    for left, colour in swatches:
        corners = [
            (left + x, y, 0.0) for x, y in ((0, 0.36), (width, 0.36), (width, 0.6), (0, 0.6))
        ]
        _overlay(plotter, pv.PolyData(corners, [4, 0, 1, 2, 3]), colour, in_model=False)
    for k, edge in enumerate(scale.edges, 1):
        tick = re.sub(r"e\+?(-?)0*", r"e\1", f"{edge:.4g}" if edge >= 1e5 else f"{edge:g}")
        _text(plotter, tick, 17, (0.25 + k * width, 0.3)).SetJustificationToCentered()
    _text(plotter, scene.layer.title, 18, (0.5, 0.88)).SetJustificationToCentered()


def draw(scene: Scene, off_screen: bool) -> pv.Plotter:
    model = _model(scene)
    lines = [*scene.caption, *["Cut open through the spot."] * model.is_cut]
    if len(lines) > _MOST_LINES:
        lines[_MOST_LINES - 1 :] = [f"{len(lines) - _MOST_LINES + 1} more lines: see the summary."]
    head = 1 - (52 + 23 * len(lines)) / _HEIGHT
    plotter = pv.Plotter(
        shape=(1, 4),
        off_screen=off_screen,
        window_size=[_WIDTH, _HEIGHT],
        border=False,
        title="feapost",
        theme=pv.themes.DocumentTheme(),
    )
    split = _SPLIT if scene.mesh.node_count > FEW_POINTS else 0.999
    boxes = (0, head, 1, 1), (0, 0, 1, _FOOT), (split, _FOOT, 1, head), (0, _FOOT, split, head)
    for renderer, box in zip(plotter.renderers, boxes, strict=True):
        renderer.SetViewport(*box)
    shortened = [textwrap.shorten(line, 140, placeholder=" …") for line in lines]
    _text(plotter, scene.title[:100] or " ", 22, (0.012, 1 - 12 / (_HEIGHT * (1 - head))))
    _text(plotter, "\n".join(shortened) or " ", 17, (0.012, 1 - 46 / (_HEIGHT * (1 - head))))
    plotter.subplot(0, 1)
    _legend(plotter, scene)
    shape = _WIDTH / (_HEIGHT * (head - _FOOT))
    if split == _SPLIT:
        plotter.subplot(0, 2)
        _panel(plotter, scene, model, shape * (1 - split), close=True)
    plotter.subplot(0, 3)
    _panel(plotter, scene, model, shape * split, close=False)
    plotter.add_axes(color="black", viewport=(0, 0, 0.12, 0.18))
    return plotter


def _has_opengl(off_screen: bool) -> bool:
    """Draws a trial, which may end the process: VTK's SupportsOpenGL says yes without a library."""
    window = vtkRenderWindow()
    if not off_screen and any(map(window.IsA, ("vtkEGLRenderWindow", "vtkOSOpenGLRenderWindow"))):
        return False  # VTK's fallback for a display, which nobody could see or close
    trial = pv.Plotter(off_screen=True, window_size=[16, 16])
    trial.add_mesh(pv.Plane(), color="red", lighting=False)
    pixel = trial.screenshot()[8, 8, :3].tolist()
    trial.close()
    return pixel == [255, 0, 0]


def main() -> None:
    import vtkmodules.vtkRenderingFreeType
    import vtkmodules.vtkRenderingOpenGL2  # noqa: F401  These two supply the classes.

    scene, image = pickle.load(sys.stdin.buffer)
    if not _has_opengl(off_screen=image is not None):
        raise SystemExit(1)
    print(DRAWING, flush=True)
    vtkTextRenderer.GetInstance().SetDefaultBackend(vtkTextRenderer.FreeType)  # $ is no formula
    plotter = draw(scene, off_screen=image is not None)
    if image is None:
        plotter.show()
    else:
        plotter.screenshot(image)


if __name__ == "__main__":
    main()
