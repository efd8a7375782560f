from mef_lsp.base.numbers import format_share


def test_shares_keep_two_digits_and_never_round_to_all_or_nothing():
    shares = {
        1: "100%",
        0.9996: ">99.9%",
        0.254: "25.4%",
        0.0099: "0.99%",
        6.44e-4: "0.064%",
        1e-9: "<0.001%",
        0: "0%",
    }
    assert {each: format_share(each) for each in shares} == shares
