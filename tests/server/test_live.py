from lsprotocol import types

from tests.support.fixture import example_files


async def test_errors_follow_typing_and_paths_lead_to_their_parts(editor):
    ed = await editor(example_files())
    cooling = "systems/cooling.xml"
    ed.open(cooling)
    assert await ed.diagnostics(cooling) == []

    for marked, tag in [
        ("Po|wer.TrainA.Dead", "Power"),
        ("Power.Tr|ainA.Dead", "TrainA"),
        ("Power.TrainA.D|ead", "Dead"),
    ]:
        (link,) = await ed.client.text_document_definition_async(
            types.DefinitionParams(**ed.at(cooling, marked))
        )
        assert ed.name_of(link.target_uri) == "systems/power.xml"
        assert ed.text_at(link.target_uri, link.target_selection_range) == tag
        assert ed.text_at(ed.uri(cooling), link.origin_selection_range) == tag

    ed.replace(cooling, "Power.TrainA.Dead", "Dead")
    (error,) = await ed.diagnostics(cooling)
    assert error.message == "'Dead' is private in 2 components; write a path such as Power.TrainA.Dead"
    assert [ed.name_of(each.location.uri) for each in error.related_information] == ["systems/power.xml"] * 2

    # An unsaved edit reaches a file that is not open.
    ed.replace(cooling, 'name="Cooling"', 'name="Feed"')
    await ed.until(lambda: ed.codes("plant.xml") == ["unresolved-reference"] * 2)
    ed.close(cooling)
    await ed.until(lambda: ed.codes("plant.xml") == ed.codes(cooling) == [])
