from central.folder import Central


def update_review(central: Central) -> None:
    pass
