"""Input layers for tests, from text laid out like a CSV file."""

from qgis.core import QgsFeature, QgsGeometry, QgsPointXY, QgsProject, QgsVectorLayer

BENCHMARKS = "id,height,fix\nA,437.596,h\nB,,\nC,,\nD,,"
LEVELLED = """type,from,to,value,sigma
height_diff,A,B,10.509,6
height_diff,B,C,5.360,4
height_diff,C,D,-8.523,5
height_diff,D,A,-7.348,3
height_diff,B,D,-3.167,4
height_diff,A,C,15.881,12"""
GHILANI_HEIGHTS = [437.596, 448.1087, 453.4685, 444.9436]
"""Adjustment Computations, example 12.6, which these two tables are."""


def layer_of(name, text, crs="", add=True):
    """A memory layer of text fields. Columns `X` and `Y` become its points."""
    header, *rows = [line.strip().split(",") for line in text.strip().splitlines()]
    names = [heading for heading in header if heading not in ("X", "Y")]
    kind = "Point" if "X" in header else "None"
    fields = "&".join(f"field={heading}:string" for heading in names)
    layer = QgsVectorLayer(f"{kind}?crs={crs}&{fields}", name, "memory")
    for row in rows:
        cells, feature = dict(zip(header, row)), QgsFeature(layer.fields())
        feature.setAttributes([cells.get(heading) or None for heading in names])
        if cells.get("X"):
            point = QgsPointXY(float(cells["X"]), float(cells["Y"]))
            feature.setGeometry(QgsGeometry.fromPointXY(point))
        layer.dataProvider().addFeatures([feature])
    return QgsProject.instance().addMapLayer(layer) if add else layer


def column_of(layer, name):
    """A field's values, None where empty."""
    from nirengi.plugin.compat import plain

    return [plain(feature[name]) for feature in layer.getFeatures()]
